import { createJiti } from "jiti";

const jiti = createJiti(import.meta.url);

/** Imports a module of src/ that the package does not export. */
export const load = (path) => jiti.import(`../../src/${path}`);
