; The doubled word has "cc" only at its seam.
(set-info :status sat)
(declare-const x String)
(assert (str.in_re (str.++ x x) (re.++ re.all (str.to_re "ab") re.all (str.to_re "ba") re.all (str.to_re "cc") re.all)))
(assert (not (str.contains x "cc")))
(assert (> (str.len x) 100000000000000000000))
(check-sat)
