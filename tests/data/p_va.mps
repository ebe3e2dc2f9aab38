* orbitspares model, format 1. P_VA: pick the design that bears the highest auxiliary launch price,
*   c_auxiliary, within the budget. price_* is that price on the picked design and 0 on the others.
* Instance: Case study 3: what an auxiliary launch is worth
* Its 3 rows are feasible designs that no other beats, of 3,716 searched: n_parking 6; h_parking_km
*   750; r1 3, 4; r2 -2 to 20; q1 2 to 4; q2 1, 2; k_r 1 to 20; k_q 1 to 40; alpha_w 1. It holds for
*   the paper's equations and the dual strategy. It covers only dual designs that keep the side rules
*   plane_cycle (r1 at most a cycle's mean order, q1 + q2 * p2) and parking_cycle (k_r at most k_q).
*   problem.model = "extended" lifts them for one channel.
* Units: costs in M$ a year, prices in M$ a launch, fill rates from 0 to 1, altitudes in km.
* Each binary pick_* is one design: n parking orbits at altitude h, then R1, R2, Q1, Q2, k_R, k_Q and
*   alpha_w. m is a minus sign. The CSV of the same name lists each one's metrics.
* Every row already meets reorder_gap, primary_capacity, auxiliary_capacity and its strategy's side
*   rules.
* Exact edits: tighten the right-hand side of plane_fill_rate, parking_fill_rate, auxiliary_share,
*   budget, max_price, price_cutoff.
* Not exact: loosening a constraint or changing the objective, removing a design, or bounding any
*   other quantity. The designs that those would need are not here. Change the instance and export
*   again.
* Designs past the cut-off constraint are left out. An edit that needs one is infeasible here.
* This file minimises minus the price, since MPS readers disagree on how to maximise.
NAME P_VA FREE
ROWS
 N  minus_willingness_to_pay
 E  choose_one
 E  price_split
 L  price_link_n6_h750_r1_3_r2_2_q1_2_q2_2_kr10_kq20_a1
 L  price_link_n6_h750_r1_3_r2_1_q1_4_q2_2_kr8_kq10_a1
 L  price_link_n6_h750_r1_3_r2_1_q1_3_q2_2_kr10_kq13_a1
 G  plane_fill_rate
 G  parking_fill_rate
 G  auxiliary_share
 L  budget
 L  max_price
 G  price_cutoff
COLUMNS
     pick_n6_h750_r1_3_r2_2_q1_2_q2_2_kr10_kq20_a1 choose_one 1
     pick_n6_h750_r1_3_r2_2_q1_2_q2_2_kr10_kq20_a1 price_link_n6_h750_r1_3_r2_2_q1_2_q2_2_kr10_kq20_a1 -4.2131696477592513
     pick_n6_h750_r1_3_r2_2_q1_2_q2_2_kr10_kq20_a1 plane_fill_rate 0.98762954005325121
     pick_n6_h750_r1_3_r2_2_q1_2_q2_2_kr10_kq20_a1 parking_fill_rate 0.98528515834360031
     pick_n6_h750_r1_3_r2_2_q1_2_q2_2_kr10_kq20_a1 auxiliary_share 15.189824238471539
     pick_n6_h750_r1_3_r2_2_q1_2_q2_2_kr10_kq20_a1 budget 636.44466447834316
     pick_n6_h750_r1_3_r2_1_q1_4_q2_2_kr8_kq10_a1 choose_one 1
     pick_n6_h750_r1_3_r2_1_q1_4_q2_2_kr8_kq10_a1 price_link_n6_h750_r1_3_r2_1_q1_4_q2_2_kr8_kq10_a1 -4.1708095105781657
     pick_n6_h750_r1_3_r2_1_q1_4_q2_2_kr8_kq10_a1 plane_fill_rate 0.98537483863263842
     pick_n6_h750_r1_3_r2_1_q1_4_q2_2_kr8_kq10_a1 parking_fill_rate 0.98247966999769665
     pick_n6_h750_r1_3_r2_1_q1_4_q2_2_kr8_kq10_a1 auxiliary_share 4.5584817402847086
     pick_n6_h750_r1_3_r2_1_q1_4_q2_2_kr8_kq10_a1 budget 803.55765338418485
     pick_n6_h750_r1_3_r2_1_q1_3_q2_2_kr10_kq13_a1 choose_one 1
     pick_n6_h750_r1_3_r2_1_q1_3_q2_2_kr10_kq13_a1 price_link_n6_h750_r1_3_r2_1_q1_3_q2_2_kr10_kq13_a1 -4.1579441134282522
     pick_n6_h750_r1_3_r2_1_q1_3_q2_2_kr10_kq13_a1 plane_fill_rate 0.98179334287645492
     pick_n6_h750_r1_3_r2_1_q1_3_q2_2_kr10_kq13_a1 parking_fill_rate 0.98532099853521371
     pick_n6_h750_r1_3_r2_1_q1_3_q2_2_kr10_kq13_a1 auxiliary_share 5.9156734016130779
     pick_n6_h750_r1_3_r2_1_q1_3_q2_2_kr10_kq13_a1 budget 772.57919945339631
     c_auxiliary minus_willingness_to_pay -1
     c_auxiliary price_split -1
     c_auxiliary max_price 1
     c_auxiliary price_cutoff 1
     price_n6_h750_r1_3_r2_2_q1_2_q2_2_kr10_kq20_a1 price_split 1
     price_n6_h750_r1_3_r2_2_q1_2_q2_2_kr10_kq20_a1 price_link_n6_h750_r1_3_r2_2_q1_2_q2_2_kr10_kq20_a1 1
     price_n6_h750_r1_3_r2_2_q1_2_q2_2_kr10_kq20_a1 budget 69.064621115624206
     price_n6_h750_r1_3_r2_1_q1_4_q2_2_kr8_kq10_a1 price_split 1
     price_n6_h750_r1_3_r2_1_q1_4_q2_2_kr8_kq10_a1 price_link_n6_h750_r1_3_r2_1_q1_4_q2_2_kr8_kq10_a1 1
     price_n6_h750_r1_3_r2_1_q1_4_q2_2_kr8_kq10_a1 budget 29.698785379274749
     price_n6_h750_r1_3_r2_1_q1_3_q2_2_kr10_kq13_a1 price_split 1
     price_n6_h750_r1_3_r2_1_q1_3_q2_2_kr10_kq13_a1 price_link_n6_h750_r1_3_r2_1_q1_3_q2_2_kr10_kq13_a1 1
     price_n6_h750_r1_3_r2_1_q1_3_q2_2_kr10_kq13_a1 budget 37.241104309989275
RHS
     RHS choose_one 1
     RHS price_split 0
     RHS price_link_n6_h750_r1_3_r2_2_q1_2_q2_2_kr10_kq20_a1 0
     RHS price_link_n6_h750_r1_3_r2_1_q1_4_q2_2_kr8_kq10_a1 0
     RHS price_link_n6_h750_r1_3_r2_1_q1_3_q2_2_kr10_kq13_a1 0
     RHS plane_fill_rate 0.97999999999999998
     RHS parking_fill_rate 0.97999999999999998
     RHS auxiliary_share 2
     RHS budget 927.42562989668374
     RHS max_price 5
     RHS price_cutoff 4.1579441134282522
BOUNDS
 BV BOUND pick_n6_h750_r1_3_r2_2_q1_2_q2_2_kr10_kq20_a1
 BV BOUND pick_n6_h750_r1_3_r2_1_q1_4_q2_2_kr8_kq10_a1
 BV BOUND pick_n6_h750_r1_3_r2_1_q1_3_q2_2_kr10_kq13_a1
 LO BOUND c_auxiliary 0
 LO BOUND price_n6_h750_r1_3_r2_2_q1_2_q2_2_kr10_kq20_a1 0
 LO BOUND price_n6_h750_r1_3_r2_1_q1_4_q2_2_kr8_kq10_a1 0
 LO BOUND price_n6_h750_r1_3_r2_1_q1_3_q2_2_kr10_kq13_a1 0
ENDATA
