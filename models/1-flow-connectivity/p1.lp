\* Source Pyomo model name='The most persistent community (P1)' *\

max 
persistence:
+1 scaled_inside(a,b)
+1 scaled_inside(b,c)

s.t.

c_e_size_:
+1 member(a)
+1 member(b)
+1 member(c)
= 2

c_u_inside_needs_each_end(a,b,0)_:
-1 member(a)
+1 inside(a,b)
<= 0

c_u_inside_needs_each_end(a,b,1)_:
-1 member(b)
+1 inside(a,b)
<= 0

c_u_inside_needs_each_end(b,c,0)_:
-1 member(b)
+1 inside(b,c)
<= 0

c_u_inside_needs_each_end(b,c,1)_:
-1 member(c)
+1 inside(b,c)
<= 0

c_u_inside_if_both_ends(a,b)_:
+1 member(a)
+1 member(b)
-1 inside(a,b)
<= 1

c_u_inside_if_both_ends(b,c)_:
+1 member(b)
+1 member(c)
-1 inside(b,c)
<= 1

c_u_touched_if_either_end(a,b,0)_:
+1 member(a)
-1 touched(a,b)
<= 0

c_u_touched_if_either_end(a,b,1)_:
+1 member(b)
-1 touched(a,b)
<= 0

c_u_touched_if_either_end(b,c,0)_:
+1 member(b)
-1 touched(b,c)
<= 0

c_u_touched_if_either_end(b,c,1)_:
+1 member(c)
-1 touched(b,c)
<= 0

c_u_touched_needs_an_end(a,b)_:
-1 member(a)
-1 member(b)
+1 touched(a,b)
<= 0

c_u_touched_needs_an_end(b,c)_:
-1 member(b)
-1 member(c)
+1 touched(b,c)
<= 0

c_u_product_at_most_inverse(inside,a,b)_:
+1 scaled_inside(a,b)
-1 inverse(0)
<= 0

c_u_product_at_most_inverse(inside,b,c)_:
+1 scaled_inside(b,c)
-1 inverse(0)
<= 0

c_u_product_at_most_inverse(touched,a,b)_:
-1 inverse(0)
+1 scaled_touched(a,b)
<= 0

c_u_product_at_most_inverse(touched,b,c)_:
-1 inverse(0)
+1 scaled_touched(b,c)
<= 0

c_u_product_zero_when_off(inside,a,b)_:
+1 scaled_inside(a,b)
-1 inside(a,b)
<= 0

c_u_product_zero_when_off(inside,b,c)_:
+1 scaled_inside(b,c)
-1 inside(b,c)
<= 0

c_u_product_zero_when_off(touched,a,b)_:
-1 touched(a,b)
+1 scaled_touched(a,b)
<= 0

c_u_product_zero_when_off(touched,b,c)_:
-1 touched(b,c)
+1 scaled_touched(b,c)
<= 0

c_u_product_inverse_when_on(inside,a,b)_:
-1 scaled_inside(a,b)
+1 inside(a,b)
+1 inverse(0)
<= 1

c_u_product_inverse_when_on(inside,b,c)_:
-1 scaled_inside(b,c)
+1 inside(b,c)
+1 inverse(0)
<= 1

c_u_product_inverse_when_on(touched,a,b)_:
+1 touched(a,b)
+1 inverse(0)
-1 scaled_touched(a,b)
<= 1

c_u_product_inverse_when_on(touched,b,c)_:
+1 touched(b,c)
+1 inverse(0)
-1 scaled_touched(b,c)
<= 1

c_e_denominator_is_one_:
+1 scaled_touched(a,b)
+1 scaled_touched(b,c)
= 1

c_u_only_members_send_flow(a)_:
-1 member(a)
+1 flow(a,b)
<= 0

c_u_only_members_send_flow(b)_:
-1 member(b)
+1 flow(b,a)
+1 flow(b,c)
<= 0

c_u_only_members_send_flow(c)_:
-1 member(c)
+1 flow(c,b)
<= 0

c_u_members_keep_a_unit(a,b)_:
+1 member(a)
+2 member(b)
+1 flow(a,b)
-1 flow(b,a)
<= 2

c_u_members_keep_a_unit(a,c)_:
+1 member(a)
+2 member(c)
+1 flow(a,b)
-1 flow(b,a)
<= 2

c_u_members_keep_a_unit(b,c)_:
+1 member(b)
+2 member(c)
-1 flow(a,b)
+1 flow(b,a)
+1 flow(b,c)
-1 flow(c,b)
<= 2

bounds
   0 <= scaled_inside(a,b) <= 1
   0 <= scaled_inside(b,c) <= 1
   0 <= member(a) <= 1
   0 <= member(b) <= 1
   0 <= member(c) <= 1
   0 <= inside(a,b) <= 1
   0 <= inside(b,c) <= 1
   0 <= touched(a,b) <= 1
   0 <= touched(b,c) <= 1
   0 <= inverse(0) <= 1
   0 <= scaled_touched(a,b) <= 1
   0 <= scaled_touched(b,c) <= 1
   0 <= flow(a,b) <= 1
   0 <= flow(b,a) <= 1
   0 <= flow(b,c) <= 1
   0 <= flow(c,b) <= 1
binary
  member(a)
  member(b)
  member(c)
end
