import { generateSamlKey } from "../../src/instance/key-generation";
import { scratchFile } from "./scratch";

const made = new Map();

async function makeKey(name, madeAt) {
  const { privateKey, publicKey: certificate } = await generateSamlKey(name, madeAt, 2048);
  return {
    privateKey,
    certificate,
    base64: certificate.replace(/-----[^-]+-----|\s/g, ""),
    keyFile: scratchFile(privateKey, "key.pem"),
    certificateFile: scratchFile(certificate, "certificate.pem"),
  };
}

/** An RSA key with a ten-year certificate. One name gives one key for the whole run. */
export function keyNamed(name, madeAt = Date.now()) {
  if (!made.has(name)) made.set(name, makeKey(name, madeAt));
  return made.get(name);
}
