import type { Context } from "../../context";
import { messageOf } from "../../errors";
import { settingsOf } from "../../instance/settings";
import { MINUTE } from "../../time";
import { type Channel, channelsOf, deliveryKey } from "./channels";
import { alertMessage } from "./message";
import { enqueue, type Outbox, sendNext } from "./outbox";
import { type AlertState, loadAlertState, saveAlertState } from "./store";
import { DISK_KEY, type Trouble, track } from "./troubles";

/** The state is saved this often even if nothing has changed, which shows whether the database can be written. */
const PROBE_INTERVAL = MINUTE;

const cannotWrite = (cause: string): Trouble => ({
  key: DISK_KEY,
  level: "error",
  message: `Nobody can sign in. ${cause}`,
  advice: "The server carries on by itself once it can write again.",
  patience: MINUTE,
});

/** Sends one alert when a trouble begins and one when it ends. */
export class AlertWatch {
  /** The state lives here while the database cannot take it, so that a full disk too gives just one alert. */
  private unsaved?: { state: AlertState; cause: string };

  constructor(
    private readonly context: Context,
    private readonly findTroubles: () => Trouble[],
  ) {}

  async round(): Promise<void> {
    const { db, clock } = this.context;
    const channels = channelsOf(settingsOf(db));
    const before = this.unsaved?.state ?? loadAlertState(db);
    if (channels.length === 0) {
      // Whoever sets alerts up again is told of all that is wrong then.
      if (before.tracked.length > 0) await this.save({ ...before, tracked: [], outboxes: {} });
      return;
    }
    const state = this.next(before, channels);
    const isProbeDue = this.unsaved || Math.abs(clock() - before.savedAt) >= PROBE_INTERVAL;
    if (isProbeDue || !Bun.deepEquals(before, state)) await this.save(state);
    await Promise.all(channels.map((channel) => this.deliver(state, channel)));
  }

  private next(before: AlertState, channels: Channel[]): AlertState {
    const { db, clock } = this.context;
    const troubles = [...this.findTroubles(), ...(this.unsaved ? [cannotWrite(this.unsaved.cause)] : [])];
    const { tracked, changes } = track(before.tracked, troubles, clock());
    const outboxOf = (channel: Channel): Outbox => {
      const outbox = { waiting: [], ...before.outboxes[channel.name] };
      const news = changes.filter(({ trouble }) => trouble.key !== deliveryKey(channel));
      if (news.length > 0) enqueue(outbox, alertMessage(settingsOf(db), news, clock()));
      return outbox;
    };
    const outboxes = Object.fromEntries(channels.map((channel) => [channel.name, outboxOf(channel)]));
    return { ...before, tracked, outboxes };
  }

  private async deliver(state: AlertState, channel: Channel): Promise<void> {
    const { clock, log } = this.context;
    const outbox = state.outboxes[channel.name];
    const tried = outbox && (await sendNext(outbox, channel, clock()));
    if (!tried) return;
    const fields = { channel: channel.name, subject: tried.message.subject };
    if (tried.cause === null) log("info", "alert_sent", fields);
    else log("warn", "alert_not_sent", { ...fields, detail: tried.cause });
    await this.save(state);
    if (tried.delivered) await this.deliver(state, channel);
  }

  private async save(state: AlertState): Promise<void> {
    const { db, clock } = this.context;
    state.savedAt = clock();
    try {
      await db.write(() => saveAlertState(db, state));
      this.unsaved = undefined;
    } catch (error) {
      this.unsaved = { state, cause: messageOf(error) };
    }
  }
}
