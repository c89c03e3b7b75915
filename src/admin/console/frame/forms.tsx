// Forms that come back as they were filled in when a change is refused.
import { type ComponentChildren, createContext } from "preact";
import { useContext, useId } from "preact/hooks";
import { useDesk } from "./context";
import { chosenTab, linkTo } from "./desk";

const RefusedForm = createContext<FormData | undefined>(undefined);

interface FormProps {
  action: string;
  /** The app, school or federation that the action is about. */
  about?: string;
  button: string;
  buttonStyle?: "quiet" | "danger" | "small quiet";
  /** What the button says while slow work goes on. */
  busy?: string;
  takesFiles?: boolean;
  /** The button stands beside the fields. */
  isInline?: boolean;
  children?: ComponentChildren;
}

/** Like `Guarded`, it is left out for a role that may not use it. */
export function Form({
  action,
  about,
  button,
  buttonStyle,
  busy,
  takesFiles,
  isInline,
  children,
}: FormProps) {
  const desk = useDesk();
  if (!desk.may("POST", action)) return null;
  return (
    <form
      method="post"
      action={linkTo(desk, action, { id: about, tab: chosenTab(desk) })}
      class={isInline ? "inline" : undefined}
      enctype={takesFiles ? "multipart/form-data" : undefined}
    >
      <input type="hidden" name="csrf" value={desk.csrfToken} />
      <RefusedForm.Provider value={desk.refused?.action === action ? desk.refused.form : undefined}>
        {children}
      </RefusedForm.Provider>
      <button type="submit" class={`${buttonStyle ?? ""} button`} data-busy={busy}>
        {button}
      </button>
    </form>
  );
}

/** An action that cannot be undone: one press shows what follows, and a second does it. */
export const Guarded = ({
  label,
  consequence,
  ...form
}: FormProps & { label: string; consequence: string }) =>
  useDesk().may("POST", form.action) && (
    <details class="guarded">
      <summary>{label}</summary>
      <p>{consequence}</p>
      <Form buttonStyle="danger" {...form} />
    </details>
  );

/** Settings that few need. It stays open when its form comes back refused. */
export const Advanced = ({ children }: { children: ComponentChildren }) => (
  <details class="advanced" open={useContext(RefusedForm) !== undefined}>
    <summary>Advanced</summary>
    {children}
  </details>
);

interface FieldProps {
  name: string;
  label: string;
  hint?: ComponentChildren;
}

function Labelled({ label, hint, control }: FieldProps & { control: (ids: object) => ComponentChildren }) {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {hint && (
        <p id={`${id}-hint`} class="hint">
          {hint}
        </p>
      )}
      {control({ id, "aria-describedby": hint ? `${id}-hint` : undefined })}
    </div>
  );
}

function useValue(name: string, saved: string | number | null | undefined): string {
  const typed = useContext(RefusedForm)?.get(name);
  return typeof typed === "string" ? typed : String(saved ?? "");
}

export function TextField(
  props: FieldProps & {
    value?: string | number | null;
    required?: boolean;
    numeric?: boolean;
    autofocus?: boolean;
    type?: "date" | "password";
  },
) {
  const { name, required, numeric } = props;
  const value = useValue(name, props.value);
  const kind: object = numeric ? { inputmode: "numeric", class: "short" } : { type: props.type };
  return (
    <Labelled
      {...props}
      control={(ids) => (
        <input
          {...ids}
          {...kind}
          name={name}
          value={value}
          required={required}
          autofocus={props.autofocus}
          autocomplete="off"
          spellcheck={false}
        />
      )}
    />
  );
}

/** One item on each line. */
export function LinesField(props: FieldProps & { values?: string[] }) {
  const value = useValue(props.name, props.values?.join("\n"));
  const rows = Math.min(Math.max(value.split("\n").length, 2), 8);
  return (
    <Labelled
      {...props}
      control={(ids) => <textarea {...ids} name={props.name} rows={rows} value={value} spellcheck={false} />}
    />
  );
}

/** A map keeps its order also where a value looks like a number. */
export function SelectField(
  props: FieldProps & { value?: string | null; options: Record<string, string> | Map<string, string> },
) {
  const value = useValue(props.name, props.value);
  const entries = props.options instanceof Map ? [...props.options] : Object.entries(props.options);
  const options = entries.map(([option, label]) => (
    <option value={option} selected={option === value}>
      {label}
    </option>
  ));
  return (
    <Labelled
      {...props}
      control={(ids) => (
        <select {...ids} name={props.name}>
          {options}
        </select>
      )}
    />
  );
}

export const FileField = (props: FieldProps & { required?: boolean }) => (
  <Labelled
    {...props}
    control={(ids) => <input {...ids} type="file" name={props.name} required={props.required} />}
  />
);

export function Checkbox({
  name,
  label,
  hint,
  checked,
  value = "on",
  fixed,
}: FieldProps & { checked?: boolean; value?: string; fixed?: boolean }) {
  const refused = useContext(RefusedForm);
  return (
    <label class="checkbox">
      <input
        type="checkbox"
        name={name}
        value={value}
        disabled={fixed}
        checked={refused && !fixed ? refused.getAll(name).includes(value) : checked}
      />
      <span>
        {label} {hint && <span class="hint">{hint}</span>}
      </span>
    </label>
  );
}

/** One of a few options, each with room to explain itself. */
export function Choices(
  props: FieldProps & { value?: string; options: Record<string, Omit<FieldProps, "name">> },
) {
  const chosen = useValue(props.name, props.value);
  return (
    <fieldset>
      <legend>{props.label}</legend>
      {Object.entries(props.options).map(([value, { label, hint }]) => (
        <label class="checkbox">
          <input type="radio" name={props.name} value={value} checked={value === chosen} />
          <span>
            {label} {hint && <span class="hint">{hint}</span>}
          </span>
        </label>
      ))}
    </fieldset>
  );
}

/** A search that only reads, so its words go in the address. */
export function Search({ action, name, label }: { action: string; name: string; label: string }) {
  const desk = useDesk();
  return (
    <form class="inline" action={linkTo(desk, action)}>
      <TextField name={name} label={label} value={desk.query.get(name)} />
      <button type="submit" class="quiet button">
        Search
      </button>
    </form>
  );
}
