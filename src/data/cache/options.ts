import * as z from "zod";

export const cacheOptionFields = {
  db: z.string().min(1).optional().meta({
    description: "the database (default: WALKFOLIO_DB, else the user's data folder)",
    value: "FILE",
    path: true,
  }),
  offline: z.boolean().default(false).meta({ description: "use cached prices only, and never fetch" }),
};
