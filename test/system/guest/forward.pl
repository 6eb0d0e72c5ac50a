# QEMU runs this for each connection from the guest, with the connection as standard input.
# It joins it to the loopback port whose number is in the file named by the argument.
# QEMU holds small writes back until the last is acknowledged, which would take 40 ms and starve the
# audio. Only TCP_QUICKACK, after every read, prevents that, and Node cannot set it.
use strict;
use Socket qw(:DEFAULT IPPROTO_TCP TCP_NODELAY TCP_QUICKACK);

open(my $file, '<', $ARGV[0]) or exit;
open(my $guest, '+<&=', 0) or exit;
socket(my $server, AF_INET, SOCK_STREAM, 0) or exit;
connect($server, pack_sockaddr_in(scalar <$file>, INADDR_LOOPBACK)) or exit;
setsockopt($_, IPPROTO_TCP, TCP_NODELAY, 1) for $guest, $server;

my ($from, $to) = fork() ? ($guest, $server) : ($server, $guest);
$to->autoflush(1);
while (sysread($from, my $bytes, 65536)) {
  setsockopt($from, IPPROTO_TCP, TCP_QUICKACK, 1);
  print $to $bytes or last;
}
shutdown($_, 2) for $guest, $server;
