#!/usr/bin/perl
# report.pl HOST COMMUNITY MIBS: prints, as JSON, what SNMP::Info makes of a switch, using the calls that Netdisco uses.
use strict;
use warnings;
use JSON::PP;
use SNMP::Info;

my ($host, $community, $mibs) = @ARGV;
my $info = SNMP::Info->new(
    AutoSpecify => 1, DestHost => $host, Community => $community, Version => 2, Timeout => 20_000_000,
    MibDirs => [$mibs, grep { -d } map { "$mibs/$_" } qw(rfc net-snmp cisco)], IgnoreNetSNMPConf => 1,
) or die "SNMP::Info cannot reach $host\n";

my $interfaces = $info->interfaces;
my $bp_index   = $info->bp_index;
my %port       = map { $_ => $interfaces->{ $bp_index->{$_} } } keys %$bp_index;

sub by_name {
    my ($by_ifindex) = @_;
    return { map { $interfaces->{$_} => join ' ', sort { $a <=> $b } map { ref ? @$_ : $_ } $by_ifindex->{$_} } keys %$by_ifindex };
}

my ($mac, $mac_port, $mac_vlan) = ($info->fw_mac, $info->fw_port, $info->qb_fw_vlan);
my ($index, $name) = ($info->v_index, $info->v_name);
print JSON::PP->new->canonical->encode({
    Class     => $info->class,
    Address   => $info->b_mac,
    Ports     => \%port,
    MACs      => { map { ("$mac_vlan->{$_} $mac->{$_}" => $port{ $mac_port->{$_} }) } keys %$mac },
    VLANs     => { map { $index->{$_} => $name->{$_} } keys %$index },
    PVIDs     => by_name($info->i_vlan),
    Members   => by_name($info->i_vlan_membership),
    Untagged  => by_name($info->i_vlan_membership_untagged),
    STPStates => { map { $interfaces->{$_} => $info->i_stp_state->{$_} } keys %{ $info->i_stp_state } },
});
