; A shop removes from its input every character that matches /[^A-Za-z0-9 .-@:\/]/.
; The author meant to keep '.', '-' and '@', but ".-@" is a range, and '<' lies in it.
; Can an input pass the filter unchanged and still open a script element?
(set-logic QF_S)
(set-info :status sat)
(declare-const input String)

(define-fun kept () RegLan
  (re.union (re.range "A" "Z") (re.range "a" "z") (re.range "0" "9")
            (str.to_re " ") (re.range "." "@") (str.to_re ":") (str.to_re "/")))

(assert (str.in_re input (re.* kept)))
(assert (str.in_re input (re.++ re.all (str.to_re "<script") re.all)))
(check-sat)
(get-model)
