// Solves a file's network with a deadline, and then again while following the progress.
import { readFileSync } from "node:fs";
import { createClient } from "@connectrpc/connect";
import { createGrpcTransport } from "@connectrpc/connect-node";
import { TerminationSchema } from "./gen/sureflow/v1/common_pb.js";
import { SureflowService } from "./gen/sureflow/v1/service_pb.js";
import type { SolveResponse } from "./gen/sureflow/v1/solve_pb.js";

// The server replies before the deadline, with the best plan so far.
const deadline = { timeoutMs: 10_000 };

function show(call: string, plan: SolveResponse): void {
  const termination = TerminationSchema.value[plan.termination]?.name;
  console.log(
    `${call} ${termination} flow ${plan.flowValue} log_reliability ${plan.logReliability}`,
  );
}

const [address, path] = process.argv.slice(2);
if (!address || !path) throw new Error("usage: main.js HOST:PORT FILE");
const client = createClient(SureflowService, createGrpcTransport({ baseUrl: `http://${address}` }));

const { network } = await client.importNetwork({ name: path, content: readFileSync(path) });
show("solve", await client.solve({ network }, deadline));

const question = { case: "solve", value: { network } } as const;
for await (const { event } of client.streamProgress({ question }, deadline)) {
  if (event.case === "progress" && event.value.figure) {
    console.log(`progress ${event.value.figure.value} bound ${event.value.figure.upper}`);
  } else if (event.case === "solve") {
    show("stream", event.value);
  }
}
