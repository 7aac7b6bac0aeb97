\* Source Pyomo model name=Modularity as clique partitioning *\

max 
modularity:
-0.17346938775510204 ONE_VAR_CONSTANT
+0.10204081632653063 together(0,1)
+0.08163265306122448 together(0,2)
-0.061224489795918366 together(0,3)
-0.04081632653061224 together(0,4)
-0.04081632653061224 together(0,5)
+0.08163265306122448 together(1,2)
-0.061224489795918366 together(1,3)
-0.04081632653061224 together(1,4)
-0.04081632653061224 together(1,5)
+0.051020408163265314 together(2,3)
-0.061224489795918366 together(2,4)
-0.061224489795918366 together(2,5)
+0.08163265306122448 together(3,4)
+0.08163265306122448 together(3,5)
+0.10204081632653063 together(4,5)

s.t.

c_u_transitivity(0,2,1)_:
-1 together(0,1)
+1 together(0,2)
+1 together(1,2)
<= 1

c_u_transitivity(0,3,1)_:
-1 together(0,1)
+1 together(0,3)
+1 together(1,3)
<= 1

c_u_transitivity(0,4,1)_:
-1 together(0,1)
+1 together(0,4)
+1 together(1,4)
<= 1

c_u_transitivity(0,5,1)_:
-1 together(0,1)
+1 together(0,5)
+1 together(1,5)
<= 1

c_u_transitivity(0,1,2)_:
+1 together(0,1)
-1 together(0,2)
+1 together(1,2)
<= 1

c_u_transitivity(0,3,2)_:
-1 together(0,2)
+1 together(0,3)
+1 together(2,3)
<= 1

c_u_transitivity(0,4,2)_:
-1 together(0,2)
+1 together(0,4)
+1 together(2,4)
<= 1

c_u_transitivity(0,5,2)_:
-1 together(0,2)
+1 together(0,5)
+1 together(2,5)
<= 1

c_u_transitivity(0,1,3)_:
+1 together(0,1)
-1 together(0,3)
+1 together(1,3)
<= 1

c_u_transitivity(0,2,3)_:
+1 together(0,2)
-1 together(0,3)
+1 together(2,3)
<= 1

c_u_transitivity(0,4,3)_:
-1 together(0,3)
+1 together(0,4)
+1 together(3,4)
<= 1

c_u_transitivity(0,5,3)_:
-1 together(0,3)
+1 together(0,5)
+1 together(3,5)
<= 1

c_u_transitivity(0,1,4)_:
+1 together(0,1)
-1 together(0,4)
+1 together(1,4)
<= 1

c_u_transitivity(0,2,4)_:
+1 together(0,2)
-1 together(0,4)
+1 together(2,4)
<= 1

c_u_transitivity(0,3,4)_:
+1 together(0,3)
-1 together(0,4)
+1 together(3,4)
<= 1

c_u_transitivity(0,5,4)_:
-1 together(0,4)
+1 together(0,5)
+1 together(4,5)
<= 1

c_u_transitivity(0,1,5)_:
+1 together(0,1)
-1 together(0,5)
+1 together(1,5)
<= 1

c_u_transitivity(0,2,5)_:
+1 together(0,2)
-1 together(0,5)
+1 together(2,5)
<= 1

c_u_transitivity(0,3,5)_:
+1 together(0,3)
-1 together(0,5)
+1 together(3,5)
<= 1

c_u_transitivity(0,4,5)_:
+1 together(0,4)
-1 together(0,5)
+1 together(4,5)
<= 1

c_u_transitivity(1,0,2)_:
+1 together(0,1)
+1 together(0,2)
-1 together(1,2)
<= 1

c_u_transitivity(1,3,2)_:
-1 together(1,2)
+1 together(1,3)
+1 together(2,3)
<= 1

c_u_transitivity(1,4,2)_:
-1 together(1,2)
+1 together(1,4)
+1 together(2,4)
<= 1

c_u_transitivity(1,5,2)_:
-1 together(1,2)
+1 together(1,5)
+1 together(2,5)
<= 1

c_u_transitivity(1,0,3)_:
+1 together(0,1)
+1 together(0,3)
-1 together(1,3)
<= 1

c_u_transitivity(1,2,3)_:
+1 together(1,2)
-1 together(1,3)
+1 together(2,3)
<= 1

c_u_transitivity(1,4,3)_:
-1 together(1,3)
+1 together(1,4)
+1 together(3,4)
<= 1

c_u_transitivity(1,5,3)_:
-1 together(1,3)
+1 together(1,5)
+1 together(3,5)
<= 1

c_u_transitivity(1,0,4)_:
+1 together(0,1)
+1 together(0,4)
-1 together(1,4)
<= 1

c_u_transitivity(1,2,4)_:
+1 together(1,2)
-1 together(1,4)
+1 together(2,4)
<= 1

c_u_transitivity(1,3,4)_:
+1 together(1,3)
-1 together(1,4)
+1 together(3,4)
<= 1

c_u_transitivity(1,5,4)_:
-1 together(1,4)
+1 together(1,5)
+1 together(4,5)
<= 1

c_u_transitivity(1,0,5)_:
+1 together(0,1)
+1 together(0,5)
-1 together(1,5)
<= 1

c_u_transitivity(1,2,5)_:
+1 together(1,2)
-1 together(1,5)
+1 together(2,5)
<= 1

c_u_transitivity(1,3,5)_:
+1 together(1,3)
-1 together(1,5)
+1 together(3,5)
<= 1

c_u_transitivity(1,4,5)_:
+1 together(1,4)
-1 together(1,5)
+1 together(4,5)
<= 1

c_u_transitivity(2,0,3)_:
+1 together(0,2)
+1 together(0,3)
-1 together(2,3)
<= 1

c_u_transitivity(2,1,3)_:
+1 together(1,2)
+1 together(1,3)
-1 together(2,3)
<= 1

c_u_transitivity(2,4,3)_:
-1 together(2,3)
+1 together(2,4)
+1 together(3,4)
<= 1

c_u_transitivity(2,5,3)_:
-1 together(2,3)
+1 together(2,5)
+1 together(3,5)
<= 1

c_u_transitivity(2,0,4)_:
+1 together(0,2)
+1 together(0,4)
-1 together(2,4)
<= 1

c_u_transitivity(2,1,4)_:
+1 together(1,2)
+1 together(1,4)
-1 together(2,4)
<= 1

c_u_transitivity(2,3,4)_:
+1 together(2,3)
-1 together(2,4)
+1 together(3,4)
<= 1

c_u_transitivity(2,5,4)_:
-1 together(2,4)
+1 together(2,5)
+1 together(4,5)
<= 1

c_u_transitivity(2,0,5)_:
+1 together(0,2)
+1 together(0,5)
-1 together(2,5)
<= 1

c_u_transitivity(2,1,5)_:
+1 together(1,2)
+1 together(1,5)
-1 together(2,5)
<= 1

c_u_transitivity(2,3,5)_:
+1 together(2,3)
-1 together(2,5)
+1 together(3,5)
<= 1

c_u_transitivity(2,4,5)_:
+1 together(2,4)
-1 together(2,5)
+1 together(4,5)
<= 1

c_u_transitivity(3,0,4)_:
+1 together(0,3)
+1 together(0,4)
-1 together(3,4)
<= 1

c_u_transitivity(3,1,4)_:
+1 together(1,3)
+1 together(1,4)
-1 together(3,4)
<= 1

c_u_transitivity(3,2,4)_:
+1 together(2,3)
+1 together(2,4)
-1 together(3,4)
<= 1

c_u_transitivity(3,5,4)_:
-1 together(3,4)
+1 together(3,5)
+1 together(4,5)
<= 1

c_u_transitivity(3,0,5)_:
+1 together(0,3)
+1 together(0,5)
-1 together(3,5)
<= 1

c_u_transitivity(3,1,5)_:
+1 together(1,3)
+1 together(1,5)
-1 together(3,5)
<= 1

c_u_transitivity(3,2,5)_:
+1 together(2,3)
+1 together(2,5)
-1 together(3,5)
<= 1

c_u_transitivity(3,4,5)_:
+1 together(3,4)
-1 together(3,5)
+1 together(4,5)
<= 1

c_u_transitivity(4,0,5)_:
+1 together(0,4)
+1 together(0,5)
-1 together(4,5)
<= 1

c_u_transitivity(4,1,5)_:
+1 together(1,4)
+1 together(1,5)
-1 together(4,5)
<= 1

c_u_transitivity(4,2,5)_:
+1 together(2,4)
+1 together(2,5)
-1 together(4,5)
<= 1

c_u_transitivity(4,3,5)_:
+1 together(3,4)
+1 together(3,5)
-1 together(4,5)
<= 1

bounds
   1 <= ONE_VAR_CONSTANT <= 1
   0 <= together(0,1) <= 1
   0 <= together(0,2) <= 1
   0 <= together(0,3) <= 1
   0 <= together(0,4) <= 1
   0 <= together(0,5) <= 1
   0 <= together(1,2) <= 1
   0 <= together(1,3) <= 1
   0 <= together(1,4) <= 1
   0 <= together(1,5) <= 1
   0 <= together(2,3) <= 1
   0 <= together(2,4) <= 1
   0 <= together(2,5) <= 1
   0 <= together(3,4) <= 1
   0 <= together(3,5) <= 1
   0 <= together(4,5) <= 1
binary
  together(0,1)
  together(0,2)
  together(0,3)
  together(0,4)
  together(0,5)
  together(1,2)
  together(1,3)
  together(1,4)
  together(1,5)
  together(2,3)
  together(2,4)
  together(2,5)
  together(3,4)
  together(3,5)
  together(4,5)
end
