/** Whether one of the routes, in which `:name` and `*` stand for anything, has this path. */
function hasRoute(routes: { path: string }[], path: string): boolean {
  const parts = path.replace(/\/$/, "").split("/");
  return routes.some((route) => {
    const pattern = route.path.replace(/\/$/, "").split("/");
    const isLongEnough =
      pattern.at(-1) === "*" ? parts.length >= pattern.length : parts.length === pattern.length;
    return isLongEnough && pattern.every((part, index) => part === parts[index] || /^[:*]/.test(part));
  });
}

/**
 * A reverse proxy may pass the public URL's path on or strip it. Both work, also where that path is how some of
 * our own begin: under /signin, a request for /signin/school must have been stripped already.
 */
export function withoutBasePath(request: Request, basePath: string, routes: { path: string }[]): Request {
  const url = basePath ? URL.parse(request.url) : null;
  if (!url || !`${url.pathname}/`.startsWith(`${basePath}/`)) return request;
  const rest = url.pathname.slice(basePath.length);
  const isOurOwnPrefix = routes.some(({ path }) => `${path}/`.startsWith(`${basePath}/`));
  if (isOurOwnPrefix && hasRoute(routes, url.pathname) && !(rest && hasRoute(routes, rest))) return request;
  url.pathname = rest || "/";
  return new Request(url, request);
}
