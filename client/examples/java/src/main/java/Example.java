import com.google.protobuf.ByteString;
import io.grpc.ManagedChannelBuilder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import sureflow.v1.ImportNetworkRequest;
import sureflow.v1.SolveRequest;
import sureflow.v1.SolveResponse;
import sureflow.v1.StreamProgressRequest;
import sureflow.v1.SureflowServiceGrpc;

/** Solves a file's network with a deadline, and then again while following the progress. */
public final class Example {
  // The server replies before the deadline, with the best plan so far.
  private static final long DEADLINE_SECONDS = 10;

  public static void main(String[] args) throws IOException, InterruptedException {
    if (args.length != 2) {
      throw new IllegalArgumentException("usage: Example HOST:PORT FILE");
    }
    var content = ByteString.copyFrom(Files.readAllBytes(Path.of(args[1])));
    var channel =
        ManagedChannelBuilder.forTarget(args[0])
            .usePlaintext()
            .maxInboundMessageSize(Integer.MAX_VALUE)
            .build();
    try {
      var client = SureflowServiceGrpc.newBlockingStub(channel);
      var file =
          client.importNetwork(
              ImportNetworkRequest.newBuilder().setName(args[1]).setContent(content).build());
      var request = SolveRequest.newBuilder().setNetwork(file.getNetwork()).build();
      show("solve", client.withDeadlineAfter(DEADLINE_SECONDS, TimeUnit.SECONDS).solve(request));

      var events =
          client
              .withDeadlineAfter(DEADLINE_SECONDS, TimeUnit.SECONDS)
              .streamProgress(StreamProgressRequest.newBuilder().setSolve(request).build());
      while (events.hasNext()) {
        var event = events.next();
        if (event.getProgress().hasFigure()) {
          var figure = event.getProgress().getFigure();
          System.out.printf("progress %s bound %s%n", figure.getValue(), figure.getUpper());
        } else if (event.hasSolve()) {
          show("stream", event.getSolve());
        }
      }
    } finally {
      channel.shutdownNow().awaitTermination(5, TimeUnit.SECONDS);
    }
  }

  private static void show(String call, SolveResponse plan) {
    System.out.printf(
        "%s %s flow %s log_reliability %s%n",
        call, plan.getTermination(), plan.getFlowValue(), plan.getLogReliability());
  }
}
