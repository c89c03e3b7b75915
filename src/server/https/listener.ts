import type { Server } from "bun";
import { messageOf, OperatorError } from "../../errors";
import { MAX_UPLOAD_BYTES } from "../../http/parameters";
import { SECOND } from "../../time";
import type { TlsPair } from "./certificate";

const DRAIN_DEADLINE = 10 * SECOND;

type Handler = (request: Request) => Response | Promise<Response>;

function hasIpv6(): boolean {
  try {
    Bun.listen({ hostname: "::", port: 0, socket: { data() {} } }).stop(true);
    return true;
  } catch {
    return false;
  }
}

/** One port, whose certificate can be replaced while it serves. */
export class Listener {
  private server: Server<undefined> | undefined;
  private pair: TlsPair | undefined;
  private readonly draining = new Map<Server<undefined>, Promise<unknown>>();

  constructor(
    /** "::" becomes "0.0.0.0" on a machine without IPv6. */
    public host: string,
    /** 0 becomes a free port at the first `open`. */
    public port: number,
    private readonly portFlag: string,
    private readonly handler: Handler,
  ) {}

  /** Bun cannot swap a listener's certificate, so the old listener finishes its requests beside a new one. */
  open(pair?: TlsPair): void {
    const wasOpen = Boolean(this.server);
    this.close();
    try {
      this.listen(pair);
    } catch (error) {
      if (wasOpen) this.listen(this.pair);
      throw error;
    }
  }

  /** Throws now if the port cannot be had, for a server that will open it later. */
  probe(): void {
    this.open();
    this.close();
  }

  /** Answers the requests that have begun, then stops. */
  async stop(): Promise<void> {
    this.close();
    const deadline = setTimeout(() => {
      for (const server of this.draining.keys()) server.stop(true);
    }, DRAIN_DEADLINE);
    await Promise.all(this.draining.values());
    clearTimeout(deadline);
  }

  /** The address at the other end of a request's connection. Empty once it is closed. */
  peerOf(request: Request): string {
    return this.servers.map((server) => server.requestIP(request)?.address).find(Boolean) ?? "";
  }

  allowSlowAnswer(request: Request): void {
    for (const server of this.servers) server.timeout(request, 0);
  }

  /** Any of them can have taken a request that is still being answered. */
  private get servers(): Server<undefined>[] {
    return [...(this.server ? [this.server] : []), ...this.draining.keys()];
  }

  private close(): void {
    const { server } = this;
    this.server = undefined;
    if (!server) return;
    this.draining.set(
      server,
      server.stop().then(() => this.draining.delete(server)),
    );
  }

  private listen(pair: TlsPair | undefined): void {
    try {
      this.server = Bun.serve({
        hostname: this.host,
        port: this.port,
        tls: pair,
        development: false,
        // Bun would otherwise let a second server share the port unnoticed.
        reusePort: false,
        idleTimeout: 60,
        maxRequestBodySize: MAX_UPLOAD_BYTES,
        fetch: this.handler,
      });
    } catch (error) {
      if (this.host !== "::" || hasIpv6()) throw this.cannotListen(error, pair);
      this.host = "0.0.0.0";
      this.listen(pair);
      return;
    }
    this.pair = pair;
    this.port = this.server.port ?? this.port;
  }

  private cannotListen(error: unknown, pair: TlsPair | undefined): OperatorError {
    const isAboutPort = !pair || (error as { syscall?: string }).syscall !== undefined;
    return new OperatorError(
      isAboutPort
        ? `Cannot listen on ${this.host} port ${this.port} (${messageOf(error)}). Check that the address is this ` +
            "machine's, that no other program has the port, and that ports below 1024 are allowed for this user; " +
            `or choose another with ${this.portFlag}.`
        : `TLS cannot be served with this certificate and key (${messageOf(error)}).`,
    );
  }
}
