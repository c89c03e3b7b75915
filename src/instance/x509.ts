/**
 * Loads a library that reads or writes certificates. They need this polyfill first, and the bundler does not keep
 * the order of plain imports that several of them share.
 */
export async function withX509<Library>(load: () => Promise<Library>): Promise<Library> {
  await import("reflect-metadata");
  return load();
}
