// Where alerts go, on loopback.
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { SMTPServer } from "smtp-server";

/** Keeps each post in `posts`, and the text of those that it took in `texts`. Set `answer` to answer otherwise. */
export function startWebhook() {
  const server = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    async fetch(request) {
      const body = await request.json();
      hook.posts.push({ body, headers: Object.fromEntries(request.headers) });
      if (hook.answer) return hook.answer();
      hook.texts.push(body.text);
      return new Response("ok");
    },
  });
  const hook = {
    url: `http://127.0.0.1:${server.port}/hooks/secret-path`,
    posts: [],
    texts: [],
    [Symbol.asyncDispose]: () => server.stop(true),
  };
  return hook;
}

function decodeBody(head, body) {
  if (/encoding: base64/i.test(head)) return Buffer.from(body, "base64").toString();
  const escaped = body.replaceAll("=\r\n", "").replaceAll("%", "%25");
  return decodeURIComponent(escaped.replace(/=(?=[\dA-F]{2})/g, "%"));
}

export const MAIL_LOGIN = { username: "larm@ekskolan.example", password: "hem/ligt#lösen? 100%41" };

/**
 * An SMTP server that wants MAIL_LOGIN and keeps what it gets in `mails`. With a `tls` pair it speaks smtps.
 * It knows no nobody@. Set `refusal` to answer a wrong password with that error.
 */
export async function startMailServer(tls) {
  const mails = [];
  const server = new SMTPServer({
    ...(tls ? { secure: true, cert: tls.cert, key: tls.key } : { disabledCommands: ["STARTTLS"] }),
    allowInsecureAuth: true,
    disableReverseLookup: true,
    closeTimeout: 100,
    onAuth: ({ username, password }, _, done) =>
      Bun.deepEquals({ username, password }, MAIL_LOGIN)
        ? done(null, { user: username })
        : done(mailServer.refusal ?? new Error(`Wrong password ${password}`)),
    onRcptTo: ({ address }, _, done) =>
      done(address.startsWith("nobody@") ? new Error("No such user") : null),
    async onData(stream, { envelope }, done) {
      const [, head, body] = (await text(stream)).match(/^(.*?)\r\n\r\n(.*)$/s);
      const to = envelope.rcptTo.map(({ address }) => address);
      mails.push({ from: envelope.mailFrom.address, to, head, text: decodeBody(head, body) });
      done();
    },
  });
  // A client that does not trust the certificate hangs up.
  server.on("error", () => {});
  const listener = server.listen(0, "127.0.0.1");
  await once(listener, "listening");
  const login = (password) => [MAIL_LOGIN.username, password].map(encodeURIComponent).join(":");
  const mailServer = {
    mails,
    fields: {
      smtp_host: `127.0.0.1:${listener.address().port}`,
      smtp_user: MAIL_LOGIN.username,
      smtp_password: MAIL_LOGIN.password,
    },
    url: (password = MAIL_LOGIN.password) =>
      `smtp${tls ? "s" : ""}://${login(password)}@127.0.0.1:${listener.address().port}`,
    [Symbol.asyncDispose]: () => new Promise((resolve) => server.close(resolve)),
  };
  return mailServer;
}
