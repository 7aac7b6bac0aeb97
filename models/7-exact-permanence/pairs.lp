\* Source Pyomo model name=Permanence on pairs *\

max 
permanence:
-0.25 state(a,0,2)
-0.125 state(a,1,1)
-0.25 state(b,0,2)
-0.125 state(b,1,1)
-0.25 state(c,0,3)
-0.16666666666666669 state(c,1,1)
-0.20833333333333334 state(c,1,2)
-0.08333333333333334 state(c,2,1)
-0.25 state(d,0,1)
+0.25 alone(a)
+0.25 alone(b)
+0.25 alone(c)
+0.25 alone(d)
+0.25 triangle(a,b,c,2)
+0.25 triangle(b,a,c,2)
+0.25 triangle(c,a,b,2)
+0.08333333333333333 triangle(c,a,b,3)

s.t.

c_u_transitivity(a,c,b)_:
-1 together(a,b)
+1 together(a,c)
+1 together(b,c)
<= 1

c_u_transitivity(a,d,b)_:
-1 together(a,b)
+1 together(a,d)
+1 together(b,d)
<= 1

c_u_transitivity(a,b,c)_:
+1 together(a,b)
-1 together(a,c)
+1 together(b,c)
<= 1

c_u_transitivity(a,d,c)_:
-1 together(a,c)
+1 together(a,d)
+1 together(c,d)
<= 1

c_u_transitivity(a,b,d)_:
+1 together(a,b)
-1 together(a,d)
+1 together(b,d)
<= 1

c_u_transitivity(a,c,d)_:
+1 together(a,c)
-1 together(a,d)
+1 together(c,d)
<= 1

c_u_transitivity(b,a,c)_:
+1 together(a,b)
+1 together(a,c)
-1 together(b,c)
<= 1

c_u_transitivity(b,d,c)_:
-1 together(b,c)
+1 together(b,d)
+1 together(c,d)
<= 1

c_u_transitivity(b,a,d)_:
+1 together(a,b)
+1 together(a,d)
-1 together(b,d)
<= 1

c_u_transitivity(b,c,d)_:
+1 together(b,c)
-1 together(b,d)
+1 together(c,d)
<= 1

c_u_transitivity(c,a,d)_:
+1 together(a,c)
+1 together(a,d)
-1 together(c,d)
<= 1

c_u_transitivity(c,b,d)_:
+1 together(b,c)
+1 together(b,d)
-1 together(c,d)
<= 1

c_e_one_state(a)_:
+1 state(a,0,2)
+1 state(a,1,1)
+1 state(a,2,1)
= 1

c_e_one_state(b)_:
+1 state(b,0,2)
+1 state(b,1,1)
+1 state(b,2,1)
= 1

c_e_one_state(c)_:
+1 state(c,0,3)
+1 state(c,1,1)
+1 state(c,1,2)
+1 state(c,2,1)
+1 state(c,3,1)
= 1

c_e_one_state(d)_:
+1 state(d,0,1)
+1 state(d,1,1)
= 1

c_u_alone_has_no_inner_neighbour(a)_:
-1 state(a,0,2)
+1 alone(a)
<= 0

c_u_alone_has_no_inner_neighbour(b)_:
-1 state(b,0,2)
+1 alone(b)
<= 0

c_u_alone_has_no_inner_neighbour(c)_:
-1 state(c,0,3)
+1 alone(c)
<= 0

c_u_alone_has_no_inner_neighbour(d)_:
-1 state(d,0,1)
+1 alone(d)
<= 0

c_u_alone_is_with_no_other(a,b)_:
+1 alone(a)
+1 together(a,b)
<= 1

c_u_alone_is_with_no_other(a,c)_:
+1 alone(a)
+1 together(a,c)
<= 1

c_u_alone_is_with_no_other(a,d)_:
+1 alone(a)
+1 together(a,d)
<= 1

c_u_alone_is_with_no_other(b,a)_:
+1 alone(b)
+1 together(a,b)
<= 1

c_u_alone_is_with_no_other(b,c)_:
+1 alone(b)
+1 together(b,c)
<= 1

c_u_alone_is_with_no_other(b,d)_:
+1 alone(b)
+1 together(b,d)
<= 1

c_u_alone_is_with_no_other(c,a)_:
+1 alone(c)
+1 together(a,c)
<= 1

c_u_alone_is_with_no_other(c,b)_:
+1 alone(c)
+1 together(b,c)
<= 1

c_u_alone_is_with_no_other(c,d)_:
+1 alone(c)
+1 together(c,d)
<= 1

c_u_alone_is_with_no_other(d,a)_:
+1 alone(d)
+1 together(a,d)
<= 1

c_u_alone_is_with_no_other(d,b)_:
+1 alone(d)
+1 together(b,d)
<= 1

c_u_alone_is_with_no_other(d,c)_:
+1 alone(d)
+1 together(c,d)
<= 1

c_e_inside_if_together(a,b)_:
-1 together(a,b)
+1 inside(a,b,1)
+1 inside(a,b,2)
= 0

c_e_inside_if_together(a,c)_:
-1 together(a,c)
+1 inside(a,c,1)
+1 inside(a,c,2)
= 0

c_e_inside_if_together(b,a)_:
-1 together(a,b)
+1 inside(b,a,1)
+1 inside(b,a,2)
= 0

c_e_inside_if_together(b,c)_:
-1 together(b,c)
+1 inside(b,c,1)
+1 inside(b,c,2)
= 0

c_e_inside_if_together(c,a)_:
-1 together(a,c)
+1 inside(c,a,1)
+1 inside(c,a,2)
+1 inside(c,a,3)
= 0

c_e_inside_if_together(c,b)_:
-1 together(b,c)
+1 inside(c,b,1)
+1 inside(c,b,2)
+1 inside(c,b,3)
= 0

c_e_inside_if_together(c,d)_:
-1 together(c,d)
+1 inside(c,d,1)
+1 inside(c,d,2)
+1 inside(c,d,3)
= 0

c_e_inside_if_together(d,c)_:
-1 together(c,d)
+1 inside(d,c,1)
= 0

c_e_inner_count(a,1)_:
-1 state(a,1,1)
+1 inside(a,b,1)
+1 inside(a,c,1)
= 0

c_e_inner_count(a,2)_:
-2 state(a,2,1)
+1 inside(a,b,2)
+1 inside(a,c,2)
= 0

c_e_inner_count(b,1)_:
-1 state(b,1,1)
+1 inside(b,a,1)
+1 inside(b,c,1)
= 0

c_e_inner_count(b,2)_:
-2 state(b,2,1)
+1 inside(b,a,2)
+1 inside(b,c,2)
= 0

c_e_inner_count(c,1)_:
-1 state(c,1,1)
-1 state(c,1,2)
+1 inside(c,a,1)
+1 inside(c,b,1)
+1 inside(c,d,1)
= 0

c_e_inner_count(c,2)_:
-2 state(c,2,1)
+1 inside(c,a,2)
+1 inside(c,b,2)
+1 inside(c,d,2)
= 0

c_e_inner_count(c,3)_:
-3 state(c,3,1)
+1 inside(c,a,3)
+1 inside(c,b,3)
+1 inside(c,d,3)
= 0

c_e_inner_count(d,1)_:
-1 state(d,1,1)
+1 inside(d,c,1)
= 0

c_u_inside_only_in_its_state(a,b,1)_:
-1 state(a,1,1)
+1 inside(a,b,1)
<= 0

c_u_inside_only_in_its_state(a,b,2)_:
-1 state(a,2,1)
+1 inside(a,b,2)
<= 0

c_u_inside_only_in_its_state(a,c,1)_:
-1 state(a,1,1)
+1 inside(a,c,1)
<= 0

c_u_inside_only_in_its_state(a,c,2)_:
-1 state(a,2,1)
+1 inside(a,c,2)
<= 0

c_u_inside_only_in_its_state(b,a,1)_:
-1 state(b,1,1)
+1 inside(b,a,1)
<= 0

c_u_inside_only_in_its_state(b,a,2)_:
-1 state(b,2,1)
+1 inside(b,a,2)
<= 0

c_u_inside_only_in_its_state(b,c,1)_:
-1 state(b,1,1)
+1 inside(b,c,1)
<= 0

c_u_inside_only_in_its_state(b,c,2)_:
-1 state(b,2,1)
+1 inside(b,c,2)
<= 0

c_u_inside_only_in_its_state(c,a,1)_:
-1 state(c,1,1)
-1 state(c,1,2)
+1 inside(c,a,1)
<= 0

c_u_inside_only_in_its_state(c,a,2)_:
-1 state(c,2,1)
+1 inside(c,a,2)
<= 0

c_u_inside_only_in_its_state(c,a,3)_:
-1 state(c,3,1)
+1 inside(c,a,3)
<= 0

c_u_inside_only_in_its_state(c,b,1)_:
-1 state(c,1,1)
-1 state(c,1,2)
+1 inside(c,b,1)
<= 0

c_u_inside_only_in_its_state(c,b,2)_:
-1 state(c,2,1)
+1 inside(c,b,2)
<= 0

c_u_inside_only_in_its_state(c,b,3)_:
-1 state(c,3,1)
+1 inside(c,b,3)
<= 0

c_u_inside_only_in_its_state(c,d,1)_:
-1 state(c,1,1)
-1 state(c,1,2)
+1 inside(c,d,1)
<= 0

c_u_inside_only_in_its_state(c,d,2)_:
-1 state(c,2,1)
+1 inside(c,d,2)
<= 0

c_u_inside_only_in_its_state(c,d,3)_:
-1 state(c,3,1)
+1 inside(c,d,3)
<= 0

c_u_inside_only_in_its_state(d,c,1)_:
-1 state(d,1,1)
+1 inside(d,c,1)
<= 0

c_u_triangle_needs_first(a,b,c,2)_:
+1 triangle(a,b,c,2)
-1 inside(a,b,2)
<= 0

c_u_triangle_needs_first(b,a,c,2)_:
+1 triangle(b,a,c,2)
-1 inside(b,a,2)
<= 0

c_u_triangle_needs_first(c,a,b,2)_:
+1 triangle(c,a,b,2)
-1 inside(c,a,2)
<= 0

c_u_triangle_needs_first(c,a,b,3)_:
+1 triangle(c,a,b,3)
-1 inside(c,a,3)
<= 0

c_u_triangle_needs_second(a,b,c,2)_:
+1 triangle(a,b,c,2)
-1 inside(a,c,2)
<= 0

c_u_triangle_needs_second(b,a,c,2)_:
+1 triangle(b,a,c,2)
-1 inside(b,c,2)
<= 0

c_u_triangle_needs_second(c,a,b,2)_:
+1 triangle(c,a,b,2)
-1 inside(c,b,2)
<= 0

c_u_triangle_needs_second(c,a,b,3)_:
+1 triangle(c,a,b,3)
-1 inside(c,b,3)
<= 0

c_u_triangle_needs_its_edge(a,b,c)_:
+1 triangle(a,b,c,2)
-1 together(b,c)
<= 0

c_u_triangle_needs_its_edge(b,a,c)_:
+1 triangle(b,a,c,2)
-1 together(a,c)
<= 0

c_u_triangle_needs_its_edge(c,a,b)_:
+1 triangle(c,a,b,2)
+1 triangle(c,a,b,3)
-1 together(a,b)
<= 0

c_e_outside_if_apart(a,b)_:
+1 together(a,b)
+1 outside(a,b,1)
+1 outside(a,b,2)
= 1

c_e_outside_if_apart(a,c)_:
+1 together(a,c)
+1 outside(a,c,1)
+1 outside(a,c,2)
= 1

c_e_outside_if_apart(b,a)_:
+1 together(a,b)
+1 outside(b,a,1)
+1 outside(b,a,2)
= 1

c_e_outside_if_apart(b,c)_:
+1 together(b,c)
+1 outside(b,c,1)
+1 outside(b,c,2)
= 1

c_e_outside_if_apart(c,a)_:
+1 together(a,c)
+1 outside(c,a,1)
+1 outside(c,a,2)
+1 outside(c,a,3)
= 1

c_e_outside_if_apart(c,b)_:
+1 together(b,c)
+1 outside(c,b,1)
+1 outside(c,b,2)
+1 outside(c,b,3)
= 1

c_e_outside_if_apart(c,d)_:
+1 together(c,d)
+1 outside(c,d,1)
+1 outside(c,d,2)
+1 outside(c,d,3)
= 1

c_e_outside_if_apart(d,c)_:
+1 together(c,d)
+1 outside(d,c,1)
= 1

c_e_outer_count(a,1)_:
-1 state(a,1,1)
+1 outside(a,b,1)
+1 outside(a,c,1)
= 0

c_e_outer_count(a,2)_:
-2 state(a,0,2)
+1 outside(a,b,2)
+1 outside(a,c,2)
= 0

c_e_outer_count(b,1)_:
-1 state(b,1,1)
+1 outside(b,a,1)
+1 outside(b,c,1)
= 0

c_e_outer_count(b,2)_:
-2 state(b,0,2)
+1 outside(b,a,2)
+1 outside(b,c,2)
= 0

c_e_outer_count(c,1)_:
-2 state(c,1,1)
-1 state(c,2,1)
+1 outside(c,a,1)
+1 outside(c,b,1)
+1 outside(c,d,1)
= 0

c_e_outer_count(c,2)_:
-2 state(c,1,2)
+1 outside(c,a,2)
+1 outside(c,b,2)
+1 outside(c,d,2)
= 0

c_e_outer_count(c,3)_:
-3 state(c,0,3)
+1 outside(c,a,3)
+1 outside(c,b,3)
+1 outside(c,d,3)
= 0

c_e_outer_count(d,1)_:
-1 state(d,0,1)
+1 outside(d,c,1)
= 0

c_u_outside_only_in_its_state(a,b,1)_:
-1 state(a,1,1)
-1 state(a,2,1)
+1 outside(a,b,1)
<= 0

c_u_outside_only_in_its_state(a,b,2)_:
-1 state(a,0,2)
+1 outside(a,b,2)
<= 0

c_u_outside_only_in_its_state(a,c,1)_:
-1 state(a,1,1)
-1 state(a,2,1)
+1 outside(a,c,1)
<= 0

c_u_outside_only_in_its_state(a,c,2)_:
-1 state(a,0,2)
+1 outside(a,c,2)
<= 0

c_u_outside_only_in_its_state(b,a,1)_:
-1 state(b,1,1)
-1 state(b,2,1)
+1 outside(b,a,1)
<= 0

c_u_outside_only_in_its_state(b,a,2)_:
-1 state(b,0,2)
+1 outside(b,a,2)
<= 0

c_u_outside_only_in_its_state(b,c,1)_:
-1 state(b,1,1)
-1 state(b,2,1)
+1 outside(b,c,1)
<= 0

c_u_outside_only_in_its_state(b,c,2)_:
-1 state(b,0,2)
+1 outside(b,c,2)
<= 0

c_u_outside_only_in_its_state(c,a,1)_:
-1 state(c,1,1)
-1 state(c,2,1)
-1 state(c,3,1)
+1 outside(c,a,1)
<= 0

c_u_outside_only_in_its_state(c,a,2)_:
-1 state(c,1,2)
+1 outside(c,a,2)
<= 0

c_u_outside_only_in_its_state(c,a,3)_:
-1 state(c,0,3)
+1 outside(c,a,3)
<= 0

c_u_outside_only_in_its_state(c,b,1)_:
-1 state(c,1,1)
-1 state(c,2,1)
-1 state(c,3,1)
+1 outside(c,b,1)
<= 0

c_u_outside_only_in_its_state(c,b,2)_:
-1 state(c,1,2)
+1 outside(c,b,2)
<= 0

c_u_outside_only_in_its_state(c,b,3)_:
-1 state(c,0,3)
+1 outside(c,b,3)
<= 0

c_u_outside_only_in_its_state(c,d,1)_:
-1 state(c,1,1)
-1 state(c,2,1)
-1 state(c,3,1)
+1 outside(c,d,1)
<= 0

c_u_outside_only_in_its_state(c,d,2)_:
-1 state(c,1,2)
+1 outside(c,d,2)
<= 0

c_u_outside_only_in_its_state(c,d,3)_:
-1 state(c,0,3)
+1 outside(c,d,3)
<= 0

c_u_outside_only_in_its_state(d,c,1)_:
-1 state(d,0,1)
-1 state(d,1,1)
+1 outside(d,c,1)
<= 0

c_u_company(a,b)_:
+1 together(b,c)
-1 inside(a,b,2)
-1 outside(a,b,2)
<= 0

c_u_company(a,c)_:
+1 together(b,c)
-1 inside(a,c,2)
-1 outside(a,c,2)
<= 0

c_u_company(b,a)_:
+1 together(a,c)
-1 inside(b,a,2)
-1 outside(b,a,2)
<= 0

c_u_company(b,c)_:
+1 together(a,c)
-1 inside(b,c,2)
-1 outside(b,c,2)
<= 0

c_u_company(c,a)_:
+1 together(a,b)
+1 together(a,d)
-1 inside(c,a,2)
-2 inside(c,a,3)
-1 outside(c,a,2)
-2 outside(c,a,3)
<= 0

c_u_company(c,b)_:
+1 together(a,b)
+1 together(b,d)
-1 inside(c,b,2)
-2 inside(c,b,3)
-1 outside(c,b,2)
-2 outside(c,b,3)
<= 0

c_u_company(c,d)_:
+1 together(a,d)
+1 together(b,d)
-1 inside(c,d,2)
-2 inside(c,d,3)
-1 outside(c,d,2)
-2 outside(c,d,3)
<= 0

c_u_no_company_at_one(a,b,c)_:
+1 together(b,c)
+1 inside(a,b,1)
+1 outside(a,b,1)
<= 1

c_u_no_company_at_one(a,c,b)_:
+1 together(b,c)
+1 inside(a,c,1)
+1 outside(a,c,1)
<= 1

c_u_no_company_at_one(b,a,c)_:
+1 together(a,c)
+1 inside(b,a,1)
+1 outside(b,a,1)
<= 1

c_u_no_company_at_one(b,c,a)_:
+1 together(a,c)
+1 inside(b,c,1)
+1 outside(b,c,1)
<= 1

c_u_no_company_at_one(c,a,b)_:
+1 together(a,b)
+1 inside(c,a,1)
+1 outside(c,a,1)
<= 1

c_u_no_company_at_one(c,a,d)_:
+1 together(a,d)
+1 inside(c,a,1)
+1 outside(c,a,1)
<= 1

c_u_no_company_at_one(c,b,a)_:
+1 together(a,b)
+1 inside(c,b,1)
+1 outside(c,b,1)
<= 1

c_u_no_company_at_one(c,b,d)_:
+1 together(b,d)
+1 inside(c,b,1)
+1 outside(c,b,1)
<= 1

c_u_no_company_at_one(c,d,a)_:
+1 together(a,d)
+1 inside(c,d,1)
+1 outside(c,d,1)
<= 1

c_u_no_company_at_one(c,d,b)_:
+1 together(b,d)
+1 inside(c,d,1)
+1 outside(c,d,1)
<= 1

bounds
   0 <= state(a,0,2) <= 1
   0 <= state(a,1,1) <= 1
   0 <= state(a,2,1) <= 1
   0 <= state(b,0,2) <= 1
   0 <= state(b,1,1) <= 1
   0 <= state(b,2,1) <= 1
   0 <= state(c,0,3) <= 1
   0 <= state(c,1,1) <= 1
   0 <= state(c,1,2) <= 1
   0 <= state(c,2,1) <= 1
   0 <= state(c,3,1) <= 1
   0 <= state(d,0,1) <= 1
   0 <= state(d,1,1) <= 1
   0 <= alone(a) <= 1
   0 <= alone(b) <= 1
   0 <= alone(c) <= 1
   0 <= alone(d) <= 1
   0 <= triangle(a,b,c,2) <= 1
   0 <= triangle(b,a,c,2) <= 1
   0 <= triangle(c,a,b,2) <= 1
   0 <= triangle(c,a,b,3) <= 1
   0 <= together(a,b) <= 1
   0 <= together(a,c) <= 1
   0 <= together(a,d) <= 1
   0 <= together(b,c) <= 1
   0 <= together(b,d) <= 1
   0 <= together(c,d) <= 1
   0 <= inside(a,b,1) <= 1
   0 <= inside(a,b,2) <= 1
   0 <= inside(a,c,1) <= 1
   0 <= inside(a,c,2) <= 1
   0 <= inside(b,a,1) <= 1
   0 <= inside(b,a,2) <= 1
   0 <= inside(b,c,1) <= 1
   0 <= inside(b,c,2) <= 1
   0 <= inside(c,a,1) <= 1
   0 <= inside(c,a,2) <= 1
   0 <= inside(c,a,3) <= 1
   0 <= inside(c,b,1) <= 1
   0 <= inside(c,b,2) <= 1
   0 <= inside(c,b,3) <= 1
   0 <= inside(c,d,1) <= 1
   0 <= inside(c,d,2) <= 1
   0 <= inside(c,d,3) <= 1
   0 <= inside(d,c,1) <= 1
   0 <= outside(a,b,1) <= 1
   0 <= outside(a,b,2) <= 1
   0 <= outside(a,c,1) <= 1
   0 <= outside(a,c,2) <= 1
   0 <= outside(b,a,1) <= 1
   0 <= outside(b,a,2) <= 1
   0 <= outside(b,c,1) <= 1
   0 <= outside(b,c,2) <= 1
   0 <= outside(c,a,1) <= 1
   0 <= outside(c,a,2) <= 1
   0 <= outside(c,a,3) <= 1
   0 <= outside(c,b,1) <= 1
   0 <= outside(c,b,2) <= 1
   0 <= outside(c,b,3) <= 1
   0 <= outside(c,d,1) <= 1
   0 <= outside(c,d,2) <= 1
   0 <= outside(c,d,3) <= 1
   0 <= outside(d,c,1) <= 1
binary
  state(a,0,2)
  state(a,1,1)
  state(a,2,1)
  state(b,0,2)
  state(b,1,1)
  state(b,2,1)
  state(c,0,3)
  state(c,1,1)
  state(c,1,2)
  state(c,2,1)
  state(c,3,1)
  state(d,0,1)
  state(d,1,1)
  together(a,b)
  together(a,c)
  together(a,d)
  together(b,c)
  together(b,d)
  together(c,d)
end
