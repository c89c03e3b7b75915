// The age format (https://age-encryption.org/v1). Its library is loaded only when a key is used.
import { closeSync, createReadStream, openSync, readFileSync, writeFileSync } from "node:fs";
import { Readable } from "node:stream";
import { messageOf, OperatorError } from "../../errors";

type Bytes = ReadableStream<Uint8Array>;

const library = () => import("age-encryption");

export const bytesOf = (file: string) => Readable.toWeb(createReadStream(file)) as unknown as Bytes;

async function writeAll(bytes: Bytes, file: string): Promise<void> {
  const descriptor = openSync(file, "r+");
  try {
    for await (const part of bytes) writeFileSync(descriptor, part);
  } finally {
    closeSync(descriptor);
  }
}

export async function newKey(): Promise<{ identity: string; recipient: string }> {
  const { generateX25519Identity, identityToRecipient } = await library();
  const identity = await generateX25519Identity();
  return { identity, recipient: await identityToRecipient(identity) };
}

export async function encrypt(plain: Bytes, recipient: string, into: string): Promise<void> {
  const encrypter = new (await library()).Encrypter();
  encrypter.addRecipient(recipient);
  await writeAll(await encrypter.encrypt(plain), into);
}

export const isEncrypted = async (file: string): Promise<boolean> =>
  (await Bun.file(file).slice(0, 19).text()) === "age-encryption.org/";

const refuse = (cause: string) => new OperatorError(`${cause} Nothing was changed.`);

/** Whatever a password manager or Notepad has put around them. No error quotes the file, which is secret. */
function identitiesIn(keyFile: string): string[] {
  if (/^AGE-SECRET-KEY-/i.test(keyFile)) {
    throw refuse("--identity takes the name of a file. Put the key in a file, and name that.");
  }
  let text: string;
  try {
    text = readFileSync(keyFile === "-" ? 0 : keyFile, "latin1").replaceAll("\0", "");
  } catch (error) {
    throw refuse(`Cannot read the key in ${keyFile} (${messageOf(error)}). Check the path.`);
  }
  const identities = text.match(/AGE-SECRET-KEY-[A-Z\d-]+/g);
  if (identities) return identities;
  throw refuse(
    `${keyFile} holds no secret key. It must hold the line that "appproxy backup-key" printed, which begins ` +
      "with AGE-SECRET-KEY-1. The public half, age1…, opens nothing.",
  );
}

/** Gives the public half of the key, unless the file has several. */
export async function decrypt(
  backup: string,
  keyFile: string | undefined,
  into: string,
): Promise<string | undefined> {
  if (keyFile === undefined) {
    throw refuse(
      `${backup} is encrypted. Put the key that "appproxy backup-key" printed in a file, and add --identity KEY_FILE.`,
    );
  }
  const { Decrypter, identityToRecipient } = await library();
  const decrypter = new Decrypter();
  const identities = identitiesIn(keyFile);
  for (const identity of identities) {
    try {
      decrypter.addIdentity(identity);
    } catch {
      throw refuse(`The key in ${keyFile} is mistyped or cut short. Copy it again.`);
    }
  }
  try {
    await writeAll(await decrypter.decrypt(bytesOf(backup)), into);
  } catch (error) {
    // A fault of the disk has a code, and says nothing about the backup.
    if (error instanceof Error && "code" in error) throw error;
    throw refuse(
      messageOf(error).startsWith("no identity matched")
        ? `The key in ${keyFile} does not open ${backup}. Use the key that was set when the backup was made.`
        : `${backup} is damaged or cut short (${messageOf(error)}). Use an earlier backup.`,
    );
  }
  const [only, ...others] = identities;
  return only && others.length === 0 ? identityToRecipient(only) : undefined;
}
