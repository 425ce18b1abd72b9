; Joining two numerals adds their residues modulo 9, whatever their widths.
(set-info :status unsat)
(declare-const x String)
(declare-const y String)
(assert (and (>= (str.to_int x) 0) (>= (str.to_int y) 0)))
(assert (distinct (mod (str.to_int (str.++ x y)) 9) (mod (+ (str.to_int x) (str.to_int y)) 9)))
(check-sat)
