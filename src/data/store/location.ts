import { homedir } from "node:os";
import { isAbsolute, join, resolve } from "node:path";

/** The database's absolute path: the one given, else WALKFOLIO_DB, else a file in the user's data folder. */
export function databasePath(given?: string): string {
  return resolve(given || process.env.WALKFOLIO_DB || join(dataFolder(), "walkfolio", "walkfolio.db"));
}

function dataFolder(): string {
  const { LOCALAPPDATA, XDG_DATA_HOME } = process.env;
  if (process.platform === "win32") return LOCALAPPDATA || join(homedir(), "AppData", "Local");
  if (XDG_DATA_HOME && isAbsolute(XDG_DATA_HOME)) return XDG_DATA_HOME;
  if (process.platform === "darwin") return join(homedir(), "Library", "Application Support");
  return join(homedir(), ".local", "share");
}
