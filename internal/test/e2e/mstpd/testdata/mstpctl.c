// The stand-in's mstpctl hands its command to ../standin, and ends as that says. It asks of a sandbox what the real one
// does: a datagram socket with an abstract address at each end, root's user ID, interface indexes and sysfs.
// It is C because the agent runs it all the time, and a guest is slow to start a Go program.
#include <dirent.h>
#include <net/if.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

static int fail(int status, const char *message)
{
	fprintf(stderr, "%s\n", message);
	return status;
}

int main(int argc, char **argv)
{
	static char reply[1 << 16];
	struct sockaddr_un server = {AF_UNIX, "\0.mstp_server"}, own = {AF_UNIX};
	socklen_t own_size = sizeof own.sun_family + 1 + sprintf(own.sun_path + 1, "MSTPCTL_%d", getpid());
	char command[256] = "", ports[64];
	int verb = argc > 3 && !strcmp(argv[3], "--") ? 4 : 3;

	if (argc < verb + 2 || strcmp(argv[1], "-f") || strcmp(argv[2], "json"))
		return fail(2, "usage: mstpctl -f json COMMAND BRIDGE [ARG...]");
	for (int i = verb; i < argc; i++)
		snprintf(command + strlen(command), sizeof command - strlen(command), "%s ", argv[i]);

	int fd = socket(AF_UNIX, SOCK_DGRAM, 0);
	if (bind(fd, (struct sockaddr *)&own, own_size))
		return fail(1, "can't setup control connection");
	if (connect(fd, (struct sockaddr *)&server, sizeof server))
		return fail(1, "can't setup control connection\nctl_client_init: Couldn't connect to server");
	snprintf(ports, sizeof ports, "/sys/class/net/%s/brif", argv[verb + 1]);
	if (!if_nametoindex(argv[verb + 1]) || !opendir(ports))
		return fail(255, "Can't find index for bridge. Not a valid interface.");
	if (send(fd, command, strlen(command), 0) < 0 || poll(&(struct pollfd){fd, POLLIN}, 1, 5000) < 1 ||
	    recv(fd, reply, sizeof reply - 1, 0) < 1)
		return fail(255, "Error getting message from server");
	fputs(reply + 1, stdout);
	return (unsigned char)reply[0];
}
