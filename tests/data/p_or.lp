\ orbitspares model, format 1. P_OR: pick the design with the least total cost a year (TESSAC).
\ Instance: Case study 2: case 1 with 9 parking orbits at 650 km
\ Its 3 rows are feasible designs that no other beats, of 4 searched: n_parking 9; h_parking_km 650;
\   r1 3, 4; r2 -2, 1; q1 4; q2 2; k_r 7; k_q 10; alpha_w 1. It holds for the paper's equations and
\   the dual strategy. It covers only dual designs that keep the side rules plane_cycle (r1 at most a
\   cycle's mean order, q1 + q2 * p2) and parking_cycle (k_r at most k_q). problem.model = "extended"
\   lifts them for one channel.
\ Units: costs in M$ a year, prices in M$ a launch, fill rates from 0 to 1, altitudes in km.
\ Each binary pick_* is one design: n parking orbits at altitude h, then R1, R2, Q1, Q2, k_R, k_Q and
\   alpha_w. m is a minus sign. The CSV of the same name lists each one's metrics.
\ Every row already meets reorder_gap, primary_capacity, auxiliary_capacity and its strategy's side
\   rules.
\ Exact edits: tighten the right-hand side of plane_fill_rate, parking_fill_rate, cost_cutoff.
\ Not exact: loosening a constraint or changing the objective, removing a design, or bounding any
\   other quantity. The designs that those would need are not here. Change the instance and export
\   again.
\ Designs past the cut-off constraint are left out. An edit that needs one is infeasible here.

min 
tessac:
+963.1171938106322 pick_n9_h650_r1_3_r2_m2_q1_4_q2_2_kr7_kq10_a1
+979.9981087813819 pick_n9_h650_r1_4_r2_m2_q1_4_q2_2_kr7_kq10_a1
+1025.106150047768 pick_n9_h650_r1_4_r2_1_q1_4_q2_2_kr7_kq10_a1

s.t.

choose_one:
+1.0 pick_n9_h650_r1_3_r2_m2_q1_4_q2_2_kr7_kq10_a1
+1.0 pick_n9_h650_r1_4_r2_m2_q1_4_q2_2_kr7_kq10_a1
+1.0 pick_n9_h650_r1_4_r2_1_q1_4_q2_2_kr7_kq10_a1
= 1

plane_fill_rate:
+0.9844517891452949 pick_n9_h650_r1_3_r2_m2_q1_4_q2_2_kr7_kq10_a1
+0.9957590647885655 pick_n9_h650_r1_4_r2_m2_q1_4_q2_2_kr7_kq10_a1
+0.9976356052444214 pick_n9_h650_r1_4_r2_1_q1_4_q2_2_kr7_kq10_a1
>= 0.98

parking_fill_rate:
+0.9871975922828851 pick_n9_h650_r1_3_r2_m2_q1_4_q2_2_kr7_kq10_a1
+0.9869646783940942 pick_n9_h650_r1_4_r2_m2_q1_4_q2_2_kr7_kq10_a1
+0.9899363510726538 pick_n9_h650_r1_4_r2_1_q1_4_q2_2_kr7_kq10_a1
>= 0.98

cost_cutoff:
+963.1171938106322 pick_n9_h650_r1_3_r2_m2_q1_4_q2_2_kr7_kq10_a1
+979.9981087813819 pick_n9_h650_r1_4_r2_m2_q1_4_q2_2_kr7_kq10_a1
+1025.106150047768 pick_n9_h650_r1_4_r2_1_q1_4_q2_2_kr7_kq10_a1
<= 1025.106150047768

bounds
   0 <= pick_n9_h650_r1_3_r2_m2_q1_4_q2_2_kr7_kq10_a1 <= 1
   0 <= pick_n9_h650_r1_4_r2_m2_q1_4_q2_2_kr7_kq10_a1 <= 1
   0 <= pick_n9_h650_r1_4_r2_1_q1_4_q2_2_kr7_kq10_a1 <= 1
binary
  pick_n9_h650_r1_3_r2_m2_q1_4_q2_2_kr7_kq10_a1
  pick_n9_h650_r1_4_r2_m2_q1_4_q2_2_kr7_kq10_a1
  pick_n9_h650_r1_4_r2_1_q1_4_q2_2_kr7_kq10_a1
end
