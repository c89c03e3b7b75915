// A keep-alive HTTP/1.1 client on a bare socket. `fetch` costs more per request than the servers it would measure.

class Answer {
  constructor(head, body) {
    this.head = head;
    this.body = body;
    this.status = Number(head.slice(9, 12));
  }

  headers(name) {
    return [...this.head.matchAll(new RegExp(`^${name}: *([^\r]*)`, "gim"))].map(([, value]) => value);
  }

  /** This answer, or an error if its status is another. */
  expect(...statuses) {
    if (statuses.includes(this.status)) return this;
    throw new Error(`Expected status ${statuses.join(" or ")}, got:\n${this.head}\n${this.body.slice(-600)}`);
  }

  json() {
    return JSON.parse(this.expect(200).body);
  }
}

/** One request at a time, to a port on loopback. */
export class Connection {
  static async open(port) {
    const connection = Object.assign(new Connection(), { host: `127.0.0.1:${port}` });
    connection.socket = await Bun.connect({
      hostname: "127.0.0.1",
      port,
      socket: {
        data: (_, bytes) => connection.receive(bytes),
        drain: () => connection.flush(),
        close: () => connection.waiting?.reject(new Error("The server closed the connection.")),
      },
    });
    return connection;
  }

  /** `headers` is whole lines, each ending in CRLF. */
  get(path, headers = "") {
    return this.send(`GET ${path} HTTP/1.1\r\nhost: ${this.host}\r\n${headers}\r\n`);
  }

  /** `form` is already encoded, and so is ASCII. */
  post(path, form, headers = "") {
    return this.send(
      `POST ${path} HTTP/1.1\r\nhost: ${this.host}\r\ncontent-type: application/x-www-form-urlencoded\r\n` +
        `content-length: ${form.length}\r\n${headers}\r\n${form}`,
    );
  }

  send(request) {
    this.waiting = Promise.withResolvers();
    this.unsent = request;
    this.flush();
    return this.waiting.promise;
  }

  flush() {
    if (!this.unsent) return;
    const written = this.socket.write(this.unsent);
    if (written < 0) this.waiting.reject(new Error("The server closed the connection."));
    else this.unsent = this.unsent.slice(written);
  }

  receive(chunk) {
    const bytes = this.partial ? Buffer.concat([this.partial, chunk]) : chunk;
    const headEnd = bytes.indexOf("\r\n\r\n");
    this.partial = bytes;
    if (headEnd < 0) return;
    const head = bytes.toString("latin1", 0, headEnd);
    const length = head.match(/^content-length: *(\d+)/im)?.[1];
    if (!length) return this.waiting.reject(new Error(`An answer has no Content-Length:\n${head}`));
    if (bytes.length < headEnd + 4 + Number(length)) return;
    this.partial = undefined;
    this.waiting.resolve(new Answer(head, bytes.toString("utf8", headEnd + 4)));
  }

  close() {
    this.socket.end();
  }
}
