# Each block of docs/operations.md has a test, and its reasons are the library's.
use strict;
use warnings;
use Operations;
use PostgreSQL::Test::Utils;
use Test::More;

my %has_blocks = map { $_->{section} => 1 } blocks();

is_deeply([ sort keys %has_blocks ], [ sort keys %TESTED_BY ], 'each section with a block has a test file');
is(2 * blocks(), scalar(() = slurp_file('docs/operations.md') =~ /```|~~~/g), 'no block is overlooked');
like(slurp_file("test/t/$TESTED_BY{$_}"), qr/^done_with_steps\(\);$/m, "$_: its test looks for blocks not run")
  for sort keys %TESTED_BY;

# Join the pieces of each string, as the compiler does.
my $source = slurp_file('src/common/reasons.c') =~ s/"\s+"//gr;
my %in_source;
$in_source{$1} = [ $2, $3 // '' ] while $source =~ /\{\s*"(\w+)",\s*"(.*?)",\s*(?:NULL|"(.*?)")\s*\}/g;
is(scalar(keys %in_source), scalar(() = $source =~ /\[GAP_REASON_\w+\] =\s*\{\s*"/g), 'every reason is read');

my @rows = table_rows('Reasons');
my %on_page = map { $_->[0] => [ @$_[ 1, 2 ] ] } @rows;
is_deeply([ sort map { $_->[0] } @rows ], [ sort keys %in_source ], 'the page lists each reason once');
is_deeply($on_page{$_}, $in_source{$_}, "the meaning and remedy of $_") for sort keys %in_source;

done_testing();
