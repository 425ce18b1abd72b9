//! The options of Z3 and cvc5 that only tune their search or format their output.
//!
//! Invariant: none changes what a script means or which replies it gets, so to ignore one is to
//! honour it.

/// Z3's modules, whose options are `module.name`.
const MODULES: &str = "smt sat pp model model_evaluator rewriter solver combined_solver tactic opt \
    parallel nlsat nnf pi lp sls fp factor algebraic rcf ackermannization parser";

/// The first words of cvc5's families of options, before a hyphen.
const FAMILIES: &str = "arith arrays bitblast bv bvand cbqi cegqi check conjecture decision deep \
    dio dt enum ext ff finite fmf fp fresh full ho iand inst ite jh learned lemma macros mbqi \
    minimal miniscope minisat model multi nl pre prenex produce proof quant random re \
    relevance relevant restart sat sets simp simplification static stats strings sygus term \
    theoryof trigger uf unconstrained unsat user var";

const OTHERS: &str = "auto_config ctrl_c model_validate model_compress model_completion \
    memory_high_watermark memory_high_watermark_mb proof type_check well_sorted_check verbose \
    warning trace random_seed ackermann dag-thresh e-matching early-exit expr-depth force-logic \
    interactive output-language parsing-mode print-cores-full repeat-simp safe-mode seq-array \
    sort-inference strict-parsing symmetry-breaker type-checking use-portfolio wf-checking \
    bitblast cbqi cegqi decision mbqi simplification";

/// Members of those families that change the alphabet, or what a model leaves out.
const MEANINGFUL: [&str; 2] = ["strings-alpha-card", "model-cores"];

/// Whether the option `name` may be ignored. Z3 reads its names in any case, and `-` for `_`.
pub fn only_tunes(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    let lists = |list: &str, word: &str| list.split(' ').any(|known| known == word);
    let underscored = name.replace('-', "_");
    let family = name.split('-').next().unwrap_or(&name);
    !MEANINGFUL.contains(&&*name)
        && (underscored.split_once('.').is_some_and(|(module, _)| lists(MODULES, module))
            || name.contains('-') && lists(FAMILIES, family)
            || lists(OTHERS, &name)
            || lists(OTHERS, &underscored))
}
