-- approx_count(0.05) against count(*), when half the rows of :table match.
CALL use_all_buffers();
CALL cache_table(:'table');
CALL race('approx_count', :'table', ARRAY[
    ['approx_count', format('SELECT approx_count(0.05) FROM %s WHERE id %% 2 = 0', :'table')],
    ['count', format('SELECT count(*) FROM %s WHERE id %% 2 = 0', :'table')]], 9);
CALL compare('approx_count', :'table', 'approx_count', 'count', :target);
