// What the bundle behind launch.cts offers. Each part is set up only when it is asked for.
export const runCommand = async () => (await import("./main.js")).main();

export const loadWorker = async () => (await import("../study/threads/worker.js")).default;
