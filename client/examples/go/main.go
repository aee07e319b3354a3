// Solves a file's network with a deadline, and then again while following the progress.
package main

//go:generate sh generate.sh

import (
	"context"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	pb "example/gen/sureflow/v1"
)

// The server replies before the deadline, with the best plan so far.
const deadline = 10 * time.Second

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: example HOST:PORT FILE")
	}
	if err := run(os.Args[1], os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

func run(address, path string) error {
	content, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	connection, err := grpc.NewClient(address,
		grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(math.MaxInt32)))
	if err != nil {
		return err
	}
	defer connection.Close()
	client := pb.NewSureflowServiceClient(connection)

	ctx, cancel := context.WithTimeout(context.Background(), deadline)
	defer cancel()
	file, err := client.ImportNetwork(ctx, &pb.ImportNetworkRequest{Name: path, Content: content})
	if err != nil {
		return err
	}
	request := &pb.SolveRequest{Network: file.Network}
	plan, err := client.Solve(ctx, request)
	if err != nil {
		return err
	}
	show("solve", plan)
	return follow(client, request)
}

func follow(client pb.SureflowServiceClient, request *pb.SolveRequest) error {
	ctx, cancel := context.WithTimeout(context.Background(), deadline)
	defer cancel()
	stream, err := client.StreamProgress(ctx, &pb.StreamProgressRequest{
		Question: &pb.StreamProgressRequest_Solve{Solve: request},
	})
	for err == nil {
		var event *pb.StreamProgressResponse
		event, err = stream.Recv()
		if figure := event.GetProgress().GetFigure(); figure != nil {
			fmt.Println("progress", figure.Value, "bound", figure.Upper)
		} else if plan := event.GetSolve(); plan != nil {
			show("stream", plan)
		}
	}
	if err == io.EOF {
		return nil
	}
	return err
}

func show(call string, plan *pb.SolveResponse) {
	fmt.Println(call, plan.Termination, "flow", plan.FlowValue, "log_reliability", plan.LogReliability)
}
