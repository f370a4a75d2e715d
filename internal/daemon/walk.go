package daemon

import "context"

// WalkRequest asks for what the agent serves.
type WalkRequest struct{}

// WalkResponse is what the agent serves.
type WalkResponse struct{}

func (*daemon) walk(context.Context, WalkRequest) (*WalkResponse, error) { return &WalkResponse{}, nil }
