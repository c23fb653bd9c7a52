-- Estimates from 1% of the pages against the exact queries, and GAP_SPREAD against SYSTEM.
CALL use_all_buffers();
CALL cache_table('orders');

CALL race('estimates', '24 groups', ARRAY[
    ['estimate', $$SELECT date_trunc('month', at), gap_estimate(count(*)), gap_margin(count(*)),
                          gap_estimate(sum(total)), gap_margin(sum(total)),
                          gap_estimate(avg(total)), gap_margin(avg(total))
                   FROM orders TABLESAMPLE GAP_SPREAD(0.01) GROUP BY 1$$],
    ['exact', $$SELECT date_trunc('month', at), count(*), sum(total), avg(total) FROM orders GROUP BY 1$$]], 7);
CALL compare('estimates', '24 groups', 'estimate', 'exact', 40);

CALL race('estimates', 'filtered sum', ARRAY[
    ['estimate', 'SELECT gap_estimate(sum(total)), gap_margin(sum(total))
                  FROM orders TABLESAMPLE GAP_SPREAD(0.01) WHERE shop < 10'],
    ['exact', 'SELECT sum(total) FROM orders WHERE shop < 10']], 11);
CALL compare('estimates', 'filtered sum', 'estimate', 'exact', 60);

CALL race('cached', '0.01', ARRAY[['GAP_SPREAD', sum_query('orders', 'GAP_SPREAD', 0.01)],
                                  ['SYSTEM', sum_query('orders', 'SYSTEM', 0.01)]], 201);
CALL compare('cached', '0.01', 'GAP_SPREAD', 'SYSTEM', 0.9);
