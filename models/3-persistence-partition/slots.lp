\* Source Pyomo model name=The persistence partition in slots *\

max 
persistence:
+2 scaled_inside(a,b,a)
+2 scaled_inside(a,b,c)
+2 scaled_inside(b,c,c)
+2 scaled_inside(a,b,b)
+2 scaled_inside(b,c,b)

s.t.

c_e_one_slot_each(a)_:
+1 assigned(a,a)
+1 assigned(a,c)
+1 assigned(a,b)
= 1

c_e_one_slot_each(b)_:
+1 assigned(b,b)
= 1

c_e_one_slot_each(c)_:
+1 assigned(c,c)
+1 assigned(c,b)
= 1

c_e_never_in_an_earlier_slot(c,a)_:
+1 assigned(c,a)
= 0

c_e_never_in_an_earlier_slot(b,a)_:
+1 assigned(b,a)
= 0

c_e_never_in_an_earlier_slot(b,c)_:
+1 assigned(b,c)
= 0

c_u_slot_holds_its_own_node(a,c)_:
+1 assigned(a,c)
-1 assigned(c,c)
<= 0

c_u_slot_holds_its_own_node(a,b)_:
+1 assigned(a,b)
-1 assigned(b,b)
<= 0

c_u_slot_holds_its_own_node(c,b)_:
-1 assigned(b,b)
+1 assigned(c,b)
<= 0

c_u_inside_needs_each_end(a,b,0,a)_:
-1 assigned(a,a)
+1 inside(a,b,a)
<= 0

c_u_inside_needs_each_end(a,b,1,a)_:
-1 assigned(b,a)
+1 inside(a,b,a)
<= 0

c_u_inside_if_both_ends(a,b,a)_:
+1 assigned(a,a)
+1 assigned(b,a)
-1 inside(a,b,a)
<= 1

c_u_touched_if_either_end(a,b,0,a)_:
+1 assigned(a,a)
-1 touched(a,b,a)
<= 0

c_u_touched_if_either_end(a,b,1,a)_:
+1 assigned(b,a)
-1 touched(a,b,a)
<= 0

c_u_touched_needs_an_end(a,b,a)_:
-1 assigned(a,a)
-1 assigned(b,a)
+1 touched(a,b,a)
<= 0

c_u_product_at_most_inverse(inside,a,b,a)_:
+1 scaled_inside(a,b,a)
-1 inverse(0,a)
<= 0

c_u_product_at_most_inverse(touched,a,b,a)_:
-1 inverse(0,a)
+1 scaled_touched(a,b,a)
<= 0

c_u_product_zero_when_off(inside,a,b,a)_:
+1 scaled_inside(a,b,a)
-1 inside(a,b,a)
<= 0

c_u_product_zero_when_off(touched,a,b,a)_:
-1 touched(a,b,a)
+1 scaled_touched(a,b,a)
<= 0

c_u_product_inverse_when_on(inside,a,b,a)_:
-1 scaled_inside(a,b,a)
+1 inside(a,b,a)
+1 inverse(0,a)
<= 1

c_u_product_inverse_when_on(touched,a,b,a)_:
+1 touched(a,b,a)
+1 inverse(0,a)
-1 scaled_touched(a,b,a)
<= 1

c_e_denominator_is_one(a)_:
+1 scaled_inside(a,b,a)
-1 assigned(a,a)
+1 scaled_touched(a,b,a)
= 0

c_u_inside_needs_each_end(a,b,0,c)_:
-1 assigned(a,c)
+1 inside(a,b,c)
<= 0

c_u_inside_needs_each_end(a,b,1,c)_:
-1 assigned(b,c)
+1 inside(a,b,c)
<= 0

c_u_inside_needs_each_end(b,c,0,c)_:
-1 assigned(b,c)
+1 inside(b,c,c)
<= 0

c_u_inside_needs_each_end(b,c,1,c)_:
-1 assigned(c,c)
+1 inside(b,c,c)
<= 0

c_u_inside_if_both_ends(a,b,c)_:
+1 assigned(a,c)
+1 assigned(b,c)
-1 inside(a,b,c)
<= 1

c_u_inside_if_both_ends(b,c,c)_:
+1 assigned(b,c)
+1 assigned(c,c)
-1 inside(b,c,c)
<= 1

c_u_touched_if_either_end(a,b,0,c)_:
+1 assigned(a,c)
-1 touched(a,b,c)
<= 0

c_u_touched_if_either_end(a,b,1,c)_:
+1 assigned(b,c)
-1 touched(a,b,c)
<= 0

c_u_touched_if_either_end(b,c,0,c)_:
+1 assigned(b,c)
-1 touched(b,c,c)
<= 0

c_u_touched_if_either_end(b,c,1,c)_:
+1 assigned(c,c)
-1 touched(b,c,c)
<= 0

c_u_touched_needs_an_end(a,b,c)_:
-1 assigned(a,c)
-1 assigned(b,c)
+1 touched(a,b,c)
<= 0

c_u_touched_needs_an_end(b,c,c)_:
-1 assigned(b,c)
-1 assigned(c,c)
+1 touched(b,c,c)
<= 0

c_u_product_at_most_inverse(inside,a,b,c)_:
+1 scaled_inside(a,b,c)
-1 inverse(0,c)
<= 0

c_u_product_at_most_inverse(inside,b,c,c)_:
+1 scaled_inside(b,c,c)
-1 inverse(0,c)
<= 0

c_u_product_at_most_inverse(touched,a,b,c)_:
-1 inverse(0,c)
+1 scaled_touched(a,b,c)
<= 0

c_u_product_at_most_inverse(touched,b,c,c)_:
-1 inverse(0,c)
+1 scaled_touched(b,c,c)
<= 0

c_u_product_zero_when_off(inside,a,b,c)_:
+1 scaled_inside(a,b,c)
-1 inside(a,b,c)
<= 0

c_u_product_zero_when_off(inside,b,c,c)_:
+1 scaled_inside(b,c,c)
-1 inside(b,c,c)
<= 0

c_u_product_zero_when_off(touched,a,b,c)_:
-1 touched(a,b,c)
+1 scaled_touched(a,b,c)
<= 0

c_u_product_zero_when_off(touched,b,c,c)_:
-1 touched(b,c,c)
+1 scaled_touched(b,c,c)
<= 0

c_u_product_inverse_when_on(inside,a,b,c)_:
-1 scaled_inside(a,b,c)
+1 inside(a,b,c)
+1 inverse(0,c)
<= 1

c_u_product_inverse_when_on(inside,b,c,c)_:
-1 scaled_inside(b,c,c)
+1 inside(b,c,c)
+1 inverse(0,c)
<= 1

c_u_product_inverse_when_on(touched,a,b,c)_:
+1 touched(a,b,c)
+1 inverse(0,c)
-1 scaled_touched(a,b,c)
<= 1

c_u_product_inverse_when_on(touched,b,c,c)_:
+1 touched(b,c,c)
+1 inverse(0,c)
-1 scaled_touched(b,c,c)
<= 1

c_e_denominator_is_one(c)_:
+1 scaled_inside(a,b,c)
+1 scaled_inside(b,c,c)
-1 assigned(c,c)
+1 scaled_touched(a,b,c)
+1 scaled_touched(b,c,c)
= 0

c_u_inside_needs_each_end(a,b,0,b)_:
-1 assigned(a,b)
+1 inside(a,b,b)
<= 0

c_u_inside_needs_each_end(a,b,1,b)_:
-1 assigned(b,b)
+1 inside(a,b,b)
<= 0

c_u_inside_needs_each_end(b,c,0,b)_:
-1 assigned(b,b)
+1 inside(b,c,b)
<= 0

c_u_inside_needs_each_end(b,c,1,b)_:
-1 assigned(c,b)
+1 inside(b,c,b)
<= 0

c_u_inside_if_both_ends(a,b,b)_:
+1 assigned(a,b)
+1 assigned(b,b)
-1 inside(a,b,b)
<= 1

c_u_inside_if_both_ends(b,c,b)_:
+1 assigned(b,b)
+1 assigned(c,b)
-1 inside(b,c,b)
<= 1

c_u_touched_if_either_end(a,b,0,b)_:
+1 assigned(a,b)
-1 touched(a,b,b)
<= 0

c_u_touched_if_either_end(a,b,1,b)_:
+1 assigned(b,b)
-1 touched(a,b,b)
<= 0

c_u_touched_if_either_end(b,c,0,b)_:
+1 assigned(b,b)
-1 touched(b,c,b)
<= 0

c_u_touched_if_either_end(b,c,1,b)_:
+1 assigned(c,b)
-1 touched(b,c,b)
<= 0

c_u_touched_needs_an_end(a,b,b)_:
-1 assigned(a,b)
-1 assigned(b,b)
+1 touched(a,b,b)
<= 0

c_u_touched_needs_an_end(b,c,b)_:
-1 assigned(b,b)
-1 assigned(c,b)
+1 touched(b,c,b)
<= 0

c_u_product_at_most_inverse(inside,a,b,b)_:
+1 scaled_inside(a,b,b)
-1 inverse(0,b)
<= 0

c_u_product_at_most_inverse(inside,b,c,b)_:
+1 scaled_inside(b,c,b)
-1 inverse(0,b)
<= 0

c_u_product_at_most_inverse(touched,a,b,b)_:
-1 inverse(0,b)
+1 scaled_touched(a,b,b)
<= 0

c_u_product_at_most_inverse(touched,b,c,b)_:
-1 inverse(0,b)
+1 scaled_touched(b,c,b)
<= 0

c_u_product_zero_when_off(inside,a,b,b)_:
+1 scaled_inside(a,b,b)
-1 inside(a,b,b)
<= 0

c_u_product_zero_when_off(inside,b,c,b)_:
+1 scaled_inside(b,c,b)
-1 inside(b,c,b)
<= 0

c_u_product_zero_when_off(touched,a,b,b)_:
-1 touched(a,b,b)
+1 scaled_touched(a,b,b)
<= 0

c_u_product_zero_when_off(touched,b,c,b)_:
-1 touched(b,c,b)
+1 scaled_touched(b,c,b)
<= 0

c_u_product_inverse_when_on(inside,a,b,b)_:
-1 scaled_inside(a,b,b)
+1 inside(a,b,b)
+1 inverse(0,b)
<= 1

c_u_product_inverse_when_on(inside,b,c,b)_:
-1 scaled_inside(b,c,b)
+1 inside(b,c,b)
+1 inverse(0,b)
<= 1

c_u_product_inverse_when_on(touched,a,b,b)_:
+1 touched(a,b,b)
+1 inverse(0,b)
-1 scaled_touched(a,b,b)
<= 1

c_u_product_inverse_when_on(touched,b,c,b)_:
+1 touched(b,c,b)
+1 inverse(0,b)
-1 scaled_touched(b,c,b)
<= 1

c_e_denominator_is_one(b)_:
+1 scaled_inside(a,b,b)
+1 scaled_inside(b,c,b)
-1 assigned(b,b)
+1 scaled_touched(a,b,b)
+1 scaled_touched(b,c,b)
= 0

bounds
   0 <= scaled_inside(a,b,a) <= 1
   0 <= scaled_inside(a,b,c) <= 1
   0 <= scaled_inside(b,c,c) <= 1
   0 <= scaled_inside(a,b,b) <= 1
   0 <= scaled_inside(b,c,b) <= 1
   0 <= assigned(a,a) <= 1
   0 <= assigned(a,c) <= 1
   0 <= assigned(a,b) <= 1
   0 <= assigned(b,a) <= 1
   0 <= assigned(b,c) <= 1
   0 <= assigned(b,b) <= 1
   0 <= assigned(c,a) <= 1
   0 <= assigned(c,c) <= 1
   0 <= assigned(c,b) <= 1
   0 <= inside(a,b,a) <= 1
   0 <= touched(a,b,a) <= 1
   0 <= inverse(0,a) <= 1
   0 <= scaled_touched(a,b,a) <= 1
   0 <= inside(a,b,c) <= 1
   0 <= inside(b,c,c) <= 1
   0 <= touched(a,b,c) <= 1
   0 <= touched(b,c,c) <= 1
   0 <= inverse(0,c) <= 1
   0 <= scaled_touched(a,b,c) <= 1
   0 <= scaled_touched(b,c,c) <= 1
   0 <= inside(a,b,b) <= 1
   0 <= inside(b,c,b) <= 1
   0 <= touched(a,b,b) <= 1
   0 <= touched(b,c,b) <= 1
   0 <= inverse(0,b) <= 1
   0 <= scaled_touched(a,b,b) <= 1
   0 <= scaled_touched(b,c,b) <= 1
binary
  assigned(a,a)
  assigned(a,c)
  assigned(a,b)
  assigned(b,a)
  assigned(b,c)
  assigned(b,b)
  assigned(c,a)
  assigned(c,c)
  assigned(c,b)
end
