; Find a password of 12 to 16 printable characters with a capital, a digit and a sign,
; and without "123".
(set-logic QF_SLIA)
(set-info :status sat)
(declare-const password String)

(define-fun has ((part RegLan)) Bool (str.in_re password (re.++ re.all part re.all)))

(assert (str.in_re password (re.* (re.range "!" "~"))))
(assert (<= 12 (str.len password) 16))
(assert (has (re.range "A" "Z")))
(assert (has (re.range "0" "9")))
(assert (has (re.range "!" "/")))
(assert (not (has (str.to_re "123"))))
(check-sat)
(get-value (password))
