// In a helper thread: what `hire` was given for it.
export { workerData as briefing } from "node:worker_threads";
