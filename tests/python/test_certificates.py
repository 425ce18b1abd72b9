"""Certificates of unsat, from Python."""

import pickle

import pytest

import sigmastar

SCRIPT = '(declare-const x String) (assert (= (str.++ x "a") (str.++ "b" x)))'


def test_a_certificate_refutes_its_script_alone():
    result = sigmastar.solve(SCRIPT, certify=True)
    assert result.status == "unsat"
    assert sigmastar.verify(SCRIPT, result.certificate) == [1]
    with pytest.raises(sigmastar.CertificateError, match="step") as raised:
        sigmastar.verify(SCRIPT.replace('"b"', '"a"'), result.certificate.encode())
    assert pickle.loads(pickle.dumps(raised.value)).step == raised.value.step


def test_a_solver_makes_one_on_demand():
    solver = sigmastar.Solver()
    assert solver.check().certificate is None
    with pytest.raises(sigmastar.Error, match="no certificate"):
        solver.certificate()
    solver.push()
    solver.add(SCRIPT)
    assert solver.check() == sigmastar.Result("unsat")
    certificate = solver.certificate()
    solver.verify(certificate)
    solver.pop()
    with pytest.raises(sigmastar.CertificateError):
        solver.verify(certificate)


def test_a_result_pickled_without_the_field_still_opens():
    old = sigmastar.Result("unsat")
    del vars(old)["certificate"]
    assert pickle.loads(pickle.dumps(old)) == sigmastar.Result("unsat")
