import { inSeconds } from "../time";

/** A browser's cookies: those of its request, with the changes that the response will make. All are HttpOnly and SameSite=Lax. */
export class Cookies {
  private readonly current: Bun.CookieMap;
  private readonly outgoing: string[] = [];
  private readonly prefix: string;
  private readonly path: string;
  private readonly secure: boolean;

  constructor(request: Request, publicUrl: string) {
    const { protocol, pathname } = new URL(publicUrl);
    this.current = new Bun.CookieMap(request.headers.get("cookie") ?? "");
    this.path = pathname;
    this.secure = protocol === "https:";
    // __Host- stops a neighbouring subdomain from planting a cookie, but browsers allow it only on "/".
    const guard = pathname === "/" ? "__Host-" : "__Secure-";
    this.prefix = `${this.secure ? guard : ""}appproxy_`;
  }

  get(name: string): string | undefined {
    return this.current.get(this.prefix + name) || undefined;
  }

  /** The cookies whose names start so, as [name, value]. */
  startingWith(start: string): [string, string][] {
    return [...this.current]
      .filter(([name]) => name.startsWith(this.prefix + start))
      .map(([name, value]) => [name.slice(this.prefix.length), value]);
  }

  /** Without a life, the cookie ends with the browser. */
  set(name: string, value: string, life?: number): void {
    const maxAge = life === undefined ? undefined : inSeconds(life);
    const options = {
      path: this.path,
      secure: this.secure,
      httpOnly: true,
      sameSite: "lax",
      maxAge,
    } as const;
    this.outgoing.push(new Bun.Cookie(this.prefix + name, value, options).serialize());
    if (life === 0) this.current.delete(this.prefix + name);
    else this.current.set(this.prefix + name, value);
  }

  clear(name: string): void {
    if (this.get(name)) this.set(name, "", 0);
  }

  applyTo(response: Response): Response {
    for (const cookie of this.outgoing) response.headers.append("set-cookie", cookie);
    return response;
  }
}
