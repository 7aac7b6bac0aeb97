\* Source Pyomo model name=Modularity as clique partitioning *\

max 
modularity:
-0.2777777777777778 ONE_VAR_CONSTANT
+0.22222222222222224 together(a,b)
-0.1111111111111111 together(a,c)
-0.05555555555555555 together(a,d)
+0.11111111111111115 together(b,c)
-0.1111111111111111 together(b,d)
+0.22222222222222224 together(c,d)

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

bounds
   1 <= ONE_VAR_CONSTANT <= 1
   0 <= together(a,b) <= 1
   0 <= together(a,c) <= 1
   0 <= together(a,d) <= 1
   0 <= together(b,c) <= 1
   0 <= together(b,d) <= 1
   0 <= together(c,d) <= 1
binary
  together(a,b)
  together(a,c)
  together(a,d)
  together(b,c)
  together(b,d)
  together(c,d)
end
