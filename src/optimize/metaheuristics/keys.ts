import * as z from "zod";
import type { RepairMethod } from "./repair.js";

export function patienceKey(fallback: number) {
  return z.int().min(0).default(fallback).describe("iterations without gain before stopping; 0 never stops early");
}

export const searchKeys = {
  population: z.int().min(4).max(10_000).default(100).describe("candidates in each iteration"),
  iterations: z.int().min(1).max(1_000_000).default(500).describe("most iterations"),
  patience: patienceKey(60),
};

export type SearchKeys = z.output<z.ZodObject<typeof searchKeys>>;

export function repairKey(fallback: RepairMethod) {
  return z
    .enum(["project", "rescale"])
    .default(fallback)
    .describe("bring candidates within bounds by the nearest point, or by clamping and rescaling");
}

export function probabilityKey(fallback: number, description: string) {
  return z.number().min(0).max(1).default(fallback).describe(description);
}

export function factorKey(fallback: number, description: string) {
  return z.number().min(0).max(10).default(fallback).describe(description);
}
