\* Source Pyomo model name=Modularity as clique partitioning *\

max 
modularity:
-0.3333333333333333 ONE_VAR_CONSTANT
+0.16666666666666666 together(Na1,Nb1)
+0.027777777777777776 together(Na1,Sa1)
-0.027777777777777776 together(Na1,Sb1)
-0.027777777777777776 together(Nb1,Sa1)
+0.027777777777777776 together(Nb1,Sb1)
+0.16666666666666666 together(Sa1,Sb1)

s.t.

c_u_transitivity(Na1,Sa1,Nb1)_:
-1 together(Na1,Nb1)
+1 together(Na1,Sa1)
+1 together(Nb1,Sa1)
<= 1

c_u_transitivity(Na1,Sb1,Nb1)_:
-1 together(Na1,Nb1)
+1 together(Na1,Sb1)
+1 together(Nb1,Sb1)
<= 1

c_u_transitivity(Na1,Nb1,Sa1)_:
+1 together(Na1,Nb1)
-1 together(Na1,Sa1)
+1 together(Nb1,Sa1)
<= 1

c_u_transitivity(Na1,Sb1,Sa1)_:
-1 together(Na1,Sa1)
+1 together(Na1,Sb1)
+1 together(Sa1,Sb1)
<= 1

c_u_transitivity(Na1,Nb1,Sb1)_:
+1 together(Na1,Nb1)
-1 together(Na1,Sb1)
+1 together(Nb1,Sb1)
<= 1

c_u_transitivity(Na1,Sa1,Sb1)_:
+1 together(Na1,Sa1)
-1 together(Na1,Sb1)
+1 together(Sa1,Sb1)
<= 1

c_u_transitivity(Nb1,Na1,Sa1)_:
+1 together(Na1,Nb1)
+1 together(Na1,Sa1)
-1 together(Nb1,Sa1)
<= 1

c_u_transitivity(Nb1,Sb1,Sa1)_:
-1 together(Nb1,Sa1)
+1 together(Nb1,Sb1)
+1 together(Sa1,Sb1)
<= 1

c_u_transitivity(Nb1,Na1,Sb1)_:
+1 together(Na1,Nb1)
+1 together(Na1,Sb1)
-1 together(Nb1,Sb1)
<= 1

c_u_transitivity(Nb1,Sa1,Sb1)_:
+1 together(Nb1,Sa1)
-1 together(Nb1,Sb1)
+1 together(Sa1,Sb1)
<= 1

c_u_transitivity(Sa1,Na1,Sb1)_:
+1 together(Na1,Sa1)
+1 together(Na1,Sb1)
-1 together(Sa1,Sb1)
<= 1

c_u_transitivity(Sa1,Nb1,Sb1)_:
+1 together(Nb1,Sa1)
+1 together(Nb1,Sb1)
-1 together(Sa1,Sb1)
<= 1

bounds
   1 <= ONE_VAR_CONSTANT <= 1
   0 <= together(Na1,Nb1) <= 1
   0 <= together(Na1,Sa1) <= 1
   0 <= together(Na1,Sb1) <= 1
   0 <= together(Nb1,Sa1) <= 1
   0 <= together(Nb1,Sb1) <= 1
   0 <= together(Sa1,Sb1) <= 1
binary
  together(Na1,Nb1)
  together(Na1,Sa1)
  together(Na1,Sb1)
  together(Nb1,Sa1)
  together(Nb1,Sb1)
  together(Sa1,Sb1)
end
