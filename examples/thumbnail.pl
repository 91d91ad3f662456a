#!/usr/bin/perl
# Makes a thumbnail from Perl, through the Tcl module: perl thumbnail.pl FROM TO
use strict;
use warnings;
use Tcl;

my ($from, $to) = @ARGV;
my $tcl = Tcl->new;
$tcl->Init;
$tcl->invoke('package', 'require', $_) for qw(Tk ferrotype);
$tcl->invoke('wm', 'withdraw', '.');

my $photo = $tcl->invoke('image', 'create', 'photo', -file => $from, -format => 'auto -fit {128 128}');
$tcl->invoke('ferrotype', 'save', $to, $photo);
printf "%dx%d\n", map { scalar $tcl->invoke('image', $_, $photo) } qw(width height);
