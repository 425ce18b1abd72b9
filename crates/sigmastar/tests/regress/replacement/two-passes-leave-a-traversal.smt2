; Removing ../ twice can still leave it.
(set-info :status sat)
(declare-const s String)
(assert (str.contains (str.replace_all (str.replace_all s "../" "") "../" "") "../"))
(check-sat)
