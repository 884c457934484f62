// In a worker thread: what `spawnWorkers` was given for it.
export { workerData as init } from "node:worker_threads";
