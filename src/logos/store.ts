import { eq, isNull } from "drizzle-orm";
import { type Db, remembered } from "../db/database";
import { publicUrlOf } from "../instance/settings";
import { PATHS } from "../paths";
import { logos } from "./tables";

/** An app's client id, or null for the service. */
export type LogoOwner = string | null;

const urlsByOwner = remembered((db) => {
  const all = db.orm.select({ clientId: logos.clientId, fileName: logos.fileName }).from(logos).all();
  return new Map(
    all.map(({ clientId, fileName }) => [clientId, publicUrlOf(db, `${PATHS.logos}/${fileName}`)]),
  );
});

export const logoUrlOf = (db: Db, owner: LogoOwner): string | undefined => urlsByOwner(db).get(owner);

/** The service's own, with the size from its PNG header. */
export const serviceLogo = remembered((db) => {
  const png = db.orm.select({ png: logos.png }).from(logos).where(isNull(logos.clientId)).get()?.png;
  const url = logoUrlOf(db, null);
  return png && url ? { url, width: png.readUInt32BE(16), height: png.readUInt32BE(20) } : undefined;
});

export const findLogoFile = (db: Db, fileName: string): Buffer | undefined =>
  db.orm.select({ png: logos.png }).from(logos).where(eq(logos.fileName, fileName)).get()?.png;

export function deleteLogo(db: Db, owner: LogoOwner): void {
  db.orm
    .delete(logos)
    .where(owner === null ? isNull(logos.clientId) : eq(logos.clientId, owner))
    .run();
}

export function saveLogo(db: Db, owner: LogoOwner, png: Buffer): void {
  const fileName = `${Bun.CryptoHasher.hash("sha256", png, "hex").slice(0, 24)}.png`;
  deleteLogo(db, owner);
  db.orm.insert(logos).values({ clientId: owner, fileName, png }).run();
}
