// The stand-in's mstpctl hands its command to ../standin, and ends as that says.
// It is C because the agent runs it all the time, and a guest is slow to start a Go program.
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>

int main(int argc, char **argv)
{
	static char reply[1 << 16];
	struct sockaddr_un address = {AF_UNIX, "\0mstpd-standin"};
	socklen_t size = sizeof address.sun_family + 1 + strlen(address.sun_path + 1);
	char command[256] = "";

	if (argc < 5 || strcmp(argv[1], "-f") || strcmp(argv[2], "json")) {
		fputs("usage: mstpctl -f json COMMAND BRIDGE [ARG...]\n", stderr);
		return 2;
	}
	for (int i = 3; i < argc; i++)
		snprintf(command + strlen(command), sizeof command - strlen(command), "%s ", argv[i]);

	int fd = socket(AF_UNIX, SOCK_SEQPACKET, 0);
	if (connect(fd, (struct sockaddr *)&address, size) || send(fd, command, strlen(command), MSG_NOSIGNAL) < 0 ||
	    recv(fd, reply, sizeof reply - 1, 0) < 1) {
		fputs("can't setup control connection\nctl_client_init: Couldn't connect to server\n", stderr);
		return 1;
	}
	fputs(reply + 1, stdout);
	return (unsigned char)reply[0];
}
