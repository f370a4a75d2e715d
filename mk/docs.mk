.PHONY: docs

docs: setup-go
	go test ./internal/catalog -run TestTheObjectReferenceIsCurrent -update
