import { pageResponse, retryLater } from "../http/documentation";
import { seeOther } from "../http/responses";
import { sendUnseen } from "../pages/hand-off";
import { errorPage } from "./problem";
import { type BrowserServices, Visit } from "./visit";

/** Makes route handlers of the steps that a person's browser takes. Whatever a step throws becomes a page. */
export const browserSteps =
  <Services extends BrowserServices>(services: Services) =>
  (step: (visit: Visit<Services>) => Response | Promise<Response>) =>
  async ({ request }: { request: Request }) => {
    const visit = new Visit(services, request);
    return visit.cookies.applyTo(await Promise.try(step, visit).catch((error) => errorPage(visit, error)));
  };

/** Browsers and proxies refuse much longer addresses. */
const SAFE_ADDRESS_LENGTH = 4000;

/** A cross-site POST carries none of our cookies. The same request from here does. */
export function repeatWithCookies(visit: Visit, path: string, parameters: URLSearchParams): Response {
  const url = visit.settings.url + path;
  const address = `${url}?${parameters}`;
  return address.length <= SAFE_ADDRESS_LENGTH
    ? seeOther(address)
    : sendUnseen(visit, { url, form: Object.fromEntries(parameters) });
}

export const errorPages = {
  400: pageResponse("An error page with a reference code, which the operator finds beside the cause."),
  503: retryLater(pageResponse("The server is overloaded or cannot store anything right now.")),
};
