\* Source Pyomo model name=Modularity in slots *\

max 
modularity:
+0.3333333333333333 inside(a,b,0)
+0.3333333333333333 inside(a,b,1)
+0.3333333333333333 inside(b,c,0)
+0.3333333333333333 inside(b,c,1)
+0.3333333333333333 inside(c,d,0)
+0.3333333333333333 inside(c,d,1)
+ [
-0.05555555555555555 volume(0)^2
-0.05555555555555555 volume(1)^2
] / 2

s.t.

c_e_one_slot_each(a)_:
+1 assigned(a,0)
+1 assigned(a,1)
= 1

c_e_one_slot_each(b)_:
+1 assigned(b,0)
+1 assigned(b,1)
= 1

c_e_one_slot_each(c)_:
+1 assigned(c,0)
+1 assigned(c,1)
= 1

c_e_one_slot_each(d)_:
+1 assigned(d,0)
+1 assigned(d,1)
= 1

c_u_inside_needs_each_end(a,b,0,0)_:
+1 inside(a,b,0)
-1 assigned(a,0)
<= 0

c_u_inside_needs_each_end(a,b,0,1)_:
+1 inside(a,b,0)
-1 assigned(b,0)
<= 0

c_u_inside_needs_each_end(a,b,1,0)_:
+1 inside(a,b,1)
-1 assigned(a,1)
<= 0

c_u_inside_needs_each_end(a,b,1,1)_:
+1 inside(a,b,1)
-1 assigned(b,1)
<= 0

c_u_inside_needs_each_end(b,c,0,0)_:
+1 inside(b,c,0)
-1 assigned(b,0)
<= 0

c_u_inside_needs_each_end(b,c,0,1)_:
+1 inside(b,c,0)
-1 assigned(c,0)
<= 0

c_u_inside_needs_each_end(b,c,1,0)_:
+1 inside(b,c,1)
-1 assigned(b,1)
<= 0

c_u_inside_needs_each_end(b,c,1,1)_:
+1 inside(b,c,1)
-1 assigned(c,1)
<= 0

c_u_inside_needs_each_end(c,d,0,0)_:
+1 inside(c,d,0)
-1 assigned(c,0)
<= 0

c_u_inside_needs_each_end(c,d,0,1)_:
+1 inside(c,d,0)
-1 assigned(d,0)
<= 0

c_u_inside_needs_each_end(c,d,1,0)_:
+1 inside(c,d,1)
-1 assigned(c,1)
<= 0

c_u_inside_needs_each_end(c,d,1,1)_:
+1 inside(c,d,1)
-1 assigned(d,1)
<= 0

c_u_inside_if_both_ends(a,b,0)_:
-1 inside(a,b,0)
+1 assigned(a,0)
+1 assigned(b,0)
<= 1

c_u_inside_if_both_ends(a,b,1)_:
-1 inside(a,b,1)
+1 assigned(a,1)
+1 assigned(b,1)
<= 1

c_u_inside_if_both_ends(b,c,0)_:
-1 inside(b,c,0)
+1 assigned(b,0)
+1 assigned(c,0)
<= 1

c_u_inside_if_both_ends(b,c,1)_:
-1 inside(b,c,1)
+1 assigned(b,1)
+1 assigned(c,1)
<= 1

c_u_inside_if_both_ends(c,d,0)_:
-1 inside(c,d,0)
+1 assigned(c,0)
+1 assigned(d,0)
<= 1

c_u_inside_if_both_ends(c,d,1)_:
-1 inside(c,d,1)
+1 assigned(c,1)
+1 assigned(d,1)
<= 1

c_u_slots_fill_in_order(a,1)_:
+1 assigned(a,1)
-1 assigned(b,0)
-1 assigned(c,0)
<= 0

c_u_slots_fill_in_order(b,1)_:
+1 assigned(b,1)
<= 0

c_u_slots_fill_in_order(c,1)_:
-1 assigned(b,0)
+1 assigned(c,1)
<= 0

c_u_slots_fill_in_order(d,1)_:
-1 assigned(a,0)
-1 assigned(b,0)
-1 assigned(c,0)
+1 assigned(d,1)
<= 0

c_u_in_use_if_assigned(a,0)_:
+1 assigned(a,0)
-1 in_use(0)
<= 0

c_u_in_use_if_assigned(a,1)_:
+1 assigned(a,1)
-1 in_use(1)
<= 0

c_u_in_use_if_assigned(b,0)_:
+1 assigned(b,0)
-1 in_use(0)
<= 0

c_u_in_use_if_assigned(b,1)_:
+1 assigned(b,1)
-1 in_use(1)
<= 0

c_u_in_use_if_assigned(c,0)_:
+1 assigned(c,0)
-1 in_use(0)
<= 0

c_u_in_use_if_assigned(c,1)_:
+1 assigned(c,1)
-1 in_use(1)
<= 0

c_u_in_use_if_assigned(d,0)_:
+1 assigned(d,0)
-1 in_use(0)
<= 0

c_u_in_use_if_assigned(d,1)_:
+1 assigned(d,1)
-1 in_use(1)
<= 0

c_u_unused_if_empty(0)_:
-1 assigned(a,0)
-1 assigned(b,0)
-1 assigned(c,0)
-1 assigned(d,0)
+1 in_use(0)
<= 0

c_u_unused_if_empty(1)_:
-1 assigned(a,1)
-1 assigned(b,1)
-1 assigned(c,1)
-1 assigned(d,1)
+1 in_use(1)
<= 0

c_u_more_ends_inside(0)_:
-4 inside(a,b,0)
-4 inside(b,c,0)
-4 inside(c,d,0)
+1 assigned(a,0)
+2 assigned(b,0)
+2 assigned(c,0)
+1 assigned(d,0)
+1 in_use(0)
<= 0

c_u_more_ends_inside(1)_:
-4 inside(a,b,1)
-4 inside(b,c,1)
-4 inside(c,d,1)
+1 assigned(a,1)
+2 assigned(b,1)
+2 assigned(c,1)
+1 assigned(d,1)
+1 in_use(1)
<= 0

c_e_volume_of_slot(0)_:
+1 volume(0)
-1 assigned(a,0)
-2.0 assigned(b,0)
-2.0 assigned(c,0)
-1 assigned(d,0)
= 0

c_e_volume_of_slot(1)_:
+1 volume(1)
-1 assigned(a,1)
-2.0 assigned(b,1)
-2.0 assigned(c,1)
-1 assigned(d,1)
= 0

bounds
   0 <= inside(a,b,0) <= 1
   0 <= inside(a,b,1) <= 1
   0 <= inside(b,c,0) <= 1
   0 <= inside(b,c,1) <= 1
   0 <= inside(c,d,0) <= 1
   0 <= inside(c,d,1) <= 1
   0 <= volume(0) <= 6.0
   0 <= volume(1) <= 6.0
   0 <= assigned(a,0) <= 1
   0 <= assigned(a,1) <= 1
   0 <= assigned(b,0) <= 1
   0 <= assigned(b,1) <= 1
   0 <= assigned(c,0) <= 1
   0 <= assigned(c,1) <= 1
   0 <= assigned(d,0) <= 1
   0 <= assigned(d,1) <= 1
   0 <= in_use(0) <= 1
   0 <= in_use(1) <= 1
binary
  assigned(a,0)
  assigned(a,1)
  assigned(b,0)
  assigned(b,1)
  assigned(c,0)
  assigned(c,1)
  assigned(d,0)
  assigned(d,1)
end
