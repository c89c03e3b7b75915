import type { AnyElysia } from "elysia";
import type { Context } from "../context";
import { remembered } from "../db/database";
import { clientAddress, networkList } from "../http/client-address";
import { reportFault } from "../http/faults";
import { settingsOf } from "../instance/settings";
import { errorResponse } from "../oidc/error-response";
import { HOUR, SECOND } from "../time";
import { createApp } from "./app";
import { withoutBasePath } from "./base-path";
import { type AcmeOptions, acmeCertificates } from "./https/acme/source";
import { type CertificateSource, forgetServed, type TlsPair } from "./https/certificate";
import { certificateFiles, type TlsFiles } from "./https/files";
import { Listener } from "./https/listener";
import { startScheduler } from "./scheduler";
import { createServices } from "./services";
import type { Playground } from "./swagger/playground";

export interface ServerOptions {
  host: string;
  port: number;
  tls?: TlsFiles;
  acme?: AcmeOptions;
  /** Served beside the product's own routes. Only the demo has any. */
  extraRoutes?: AnyElysia;
  /** Fills in the API documentation. Only the demo has one. */
  playground?: Playground;
  /** Error pages also say what the operator is told. Only for the demo. */
  showsCauses?: boolean;
}

export interface RunningServer {
  host: string;
  port: number;
  /** Runs all background work once, without waiting for its timers. */
  runTasks(): Promise<void>;
  /** Answers the requests that have begun, then stops. */
  stop(): Promise<void>;
}

const trustedProxies = remembered((db) => networkList(settingsOf(db).trusted_proxies));

const publicAddress = remembered((db) => {
  const { protocol, pathname } = new URL(settingsOf(db).url);
  return { isHttps: protocol === "https:", basePath: pathname.replace(/\/$/, "") };
});

function certificateSource(
  context: Context,
  { host, tls, acme }: ServerOptions,
): CertificateSource | undefined {
  if (acme) return acmeCertificates(context, host, acme);
  return tls && certificateFiles(context, tls);
}

export function startServer(context: Context, options: ServerOptions): RunningServer {
  const { db } = context;
  db.expectSmallWrites();
  // Bun knows a request's connection only by the object that it made.
  const originals = new WeakMap<Request, Request>();
  const originalOf = (request: Request) => originals.get(request) ?? request;
  const services = createServices(context, {
    showsCauses: options.showsCauses,
    addressOf: (request) =>
      clientAddress(
        listener.peerOf(originalOf(request)),
        request.headers.get("x-forwarded-for"),
        trustedProxies(db),
      ),
    allowSlowAnswer: (request) => listener.allowSlowAnswer(originalOf(request)),
  });
  const app = createApp(Object.assign(services, { playground: options.playground }), options.extraRoutes);

  async function answer(received: Request): Promise<Response> {
    try {
      db.noticeOutsideChanges();
      const { basePath, isHttps } = publicAddress(db);
      const request = withoutBasePath(received, basePath, app.routes);
      if (request !== received) originals.set(request, received);
      const response = await app.fetch(request);
      if (isHttps) response.headers.set("strict-transport-security", "max-age=31536000");
      return response;
    } catch (error) {
      return errorResponse(services, error);
    }
  }

  const listener: Listener = new Listener(options.host, options.port, "--port", async (request) => {
    const response = await answer(request);
    services.metrics.countResponse(response.status);
    return response;
  });
  const source = certificateSource(services, options);
  try {
    if (source && !source.first) listener.probe();
    else listener.open(source?.first);
  } catch (error) {
    source?.stop?.();
    throw error;
  }

  const stopping = new AbortController();
  const serve = (pair: TlsPair) => {
    stopping.signal.throwIfAborted();
    listener.open(pair);
  };
  const checkCertificate = () => source?.check(serve) ?? forgetServed(services);
  const firstCheck = checkCertificate().catch(
    (error) => stopping.signal.aborted || reportFault(services, error),
  );
  const scheduler = startScheduler(services, stopping.signal, [
    { every: source ? SECOND : HOUR, run: () => firstCheck.then(checkCertificate), finishes: true },
  ]);

  return {
    host: listener.host,
    port: listener.port,
    runTasks: scheduler.runNow,
    async stop() {
      stopping.abort();
      await Promise.all([source?.stop?.(), listener.stop(), firstCheck]);
      await scheduler.stopped();
      services.saml.stop();
    },
  };
}
