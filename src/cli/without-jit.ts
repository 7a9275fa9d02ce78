// A command checks its options once, so compiling a parser for them costs more than it saves.
// Zod reads this as a schema is made, so it is loaded before any command.
import { config } from "zod";

config({ jitless: true });
