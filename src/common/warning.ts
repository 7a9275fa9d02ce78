/** Something that the reader of a result should know. Programs may rely on `code`; `message` is for people. */
export interface Warning {
  code: string;
  message: string;
}
