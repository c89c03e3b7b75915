import { intendedRefusal } from "../../../audit/events";
import { type EventView, namesIn } from "../../../operations/activity/events";
import { useDesk } from "../frame/context";
import { FixControl } from "../frame/fix";
import { Badge, Time } from "../frame/parts";

export const KINDS = {
  sign_in: { label: "Sign-in", tone: "good" },
  sign_out: { label: "Sign-out", tone: "neutral" },
  failure: { label: "Failure", tone: "bad" },
  change: { label: "Change", tone: "notice" },
} as const;

/** Events that say the same on one day, the newest first. */
export type Repeats = [EventView, ...EventView[]];

const LISTED_REPEATS = 10;

/** Changes are never grouped, since their order is what they are read for. */
export function groupRepeats(events: EventView[]): Repeats[] {
  const groups = Map.groupBy(events, ({ id, time, kind, code, detail, client_id, idp }) =>
    kind === "change" ? id : JSON.stringify([time.slice(0, 10), code, detail, client_id, idp]),
  );
  return [...groups.values()] as Repeats[];
}

function WhatHappened({ repeats, isOpen }: { repeats: Repeats; isOpen?: boolean }) {
  const [{ detail, action, actor, reference }] = repeats;
  const [, opening = detail, rest] = detail.match(/^(.*?\.) (\p{Lu}.*)$/su) ?? [];
  const isRepeated = repeats.length > 1;
  const heading = (
    <>
      {opening} {isRepeated && <Badge tone="neutral">{repeats.length} times</Badge>}
      {actor && <span class="hint">By {actor}</span>}
    </>
  );
  if (!rest && !action && !reference && !isRepeated) return heading;
  return (
    <details open={isOpen}>
      <summary>{heading}</summary>
      {rest && <p>{rest}</p>}
      <FixControl fix={action} />
      {(reference || isRepeated) && (
        <ul class="detail">
          {repeats.slice(0, LISTED_REPEATS).map(({ time, reference }) => (
            <li>
              <Time value={time} /> {reference && ["· reference ", <code>{reference}</code>]}
            </li>
          ))}
          {repeats.length > LISTED_REPEATS && <li>and {repeats.length - LISTED_REPEATS} earlier</li>}
        </ul>
      )}
    </details>
  );
}

export function EventTable({ groups, isOpen }: { groups: Repeats[]; isOpen?: boolean }) {
  const { operator } = useDesk();
  const row = (repeats: Repeats) => {
    const [newest] = repeats;
    const { app, school } = namesIn(operator, newest);
    const intended = intendedRefusal(newest.code);
    const { label, tone } = intended ? { label: intended, tone: "neutral" as const } : KINDS[newest.kind];
    return (
      <tr>
        <td class="when">
          <Time value={newest.time} />
        </td>
        <td class="kind">
          <Badge tone={tone}>{label}</Badge>
        </td>
        <td class="what">
          <WhatHappened repeats={repeats} isOpen={isOpen} />
        </td>
        <td class="name">{app}</td>
        <td class="name">{school}</td>
      </tr>
    );
  };
  return (
    <table class="events">
      <thead>
        <tr>
          {["Time", "Kind", "What happened", "App", "School"].map((heading) => (
            <th scope="col">{heading}</th>
          ))}
        </tr>
      </thead>
      <tbody>{groups.map(row)}</tbody>
    </table>
  );
}
