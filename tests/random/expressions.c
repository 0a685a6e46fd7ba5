/* The rules for expressions, and for the parameters and functions that they use. */
#include "tests/random/grammar.h"

/* NOLINTBEGIN(bugprone-suspicious-missing-comma) */
/* clang-format off */
const Production expression_grammar[] = {
    {"real", ANY_RANK, IN_PLACE, RULES(
        LEAF "`parameter *`", LEAF "`parameter *`", LEAF "`parameter *`", LEAF "`data *`",
        "(`real *` + `real *`)", "(`real *` - `real *`)", "(`real *` .* `real *`)",
        "(`real *` ./ `positive *`)", "(`real` * `real *`)", "(`real *` .+ `real`)", "(-`real *`)",
        "(`mild *` .^ 2)", "(`mild *` .^ 3)", "`mild *`", "`positive *`", "`unit *`", "log.(`positive *`)",
        "log1p(`positive *`)", "expm1(`mild *`)", "log2(`positive *`)", "log10(`positive *`)",
        "cbrt(`positive *`)", "sinh(`mild *`)", "tan(`unit *`)", "logit(`unit *`)", "log(`unit *`)",
        "log(1 .- `unit *`)", "log1mexp(-`positive *`)", "logaddexp(`real *`, `real *`)",
        "xlogy(`real *`, `positive *`)", "loggamma(`positive *`)", "digamma(0.5 .+ `positive *`)",
        "logbeta(`positive *`, `positive *`)", "log(erfc(`mild *`))", "abs(`real *` .+ `offset`)",
        "max.(`real *`, `real *` .+ `offset`)", "min(`real *`, `offset`)",
        "clamp(`real *`, -0.5 + `offset`, 0.5 + `offset`)", "(sign(`real *` .+ `offset`) .* `real *`)",
        "floor(`real *` .+ `offset`)", "ceil(`real *` .+ `offset`)", "round(`real *` .+ `offset`)",
        "mod(`real *` .+ `offset`, 1.5)", "ifelse.(`condition *`, `real *`, `real *`)",
        "(@. `parameter *` * tanh(`data *`) + `parameter`)", "(`condition *` .* `real *`)",
        "`function`.(`real *`, `real`)", "`function`.(`data *`, `real *`)")},
    {"real", 0, IN_PLACE, RULES(
        LEAF "`number`", LEAF "`parameter T`[`index T`]", LEAF "`parameter T`[`index T`]",
        LEAF "`data T`[`index T`]", LEAF "`parameter TK`[`index T`, `index K`]",
        LEAF "`parameter F`[`indices TF`[`index T`]]", "`real F`[`index F`]",
        "`real FG`[`index F`, `index G`]", "`real F`[end]", "`real FG`[end - #F + 1]",
        "(sum(`real E`) / (1 + #E))", "(sum(`real EF`) / (1 + #E * #F))", "mean(`real F`)", "mean(`real FG`)",
        "var([`real F`; `real`])", "std([`mild F`; 9])", "prod(`mild K`)", "prod(1 .+ `mild E` / (3 + #E))",
        "maximum(`real F` + (1:#F) * `offset`)", "minimum(`parameter FG`)", "logsumexp(`real F`)",
        "(dot(`real E`, `real E`) / (1 + #E))", "(`real F`' * `real F` / #F)",
        "(`real F`' * `real FG` * `real G` / (#F * #G))", "(sum(`real E`[`flags E`]) / (1 + #E))",
        "(sum(`real F`[findall(`flags F`)]) / #F)", "(sum(`real F`[`index F`:end]) / #F)",
        "(sum(`real F`[1:2:`index F`]) / #F)", "logsumexp(`real F`[1:`index F`])",
        "(sum(`let i index F``real` for @i in 1:#F) / #F)", "logsumexp(`let i index F``real` for @i in 1:#F)",
        "(sum(`let i index T``real``end` for @i in 1:`index T` - 1) / #T)", "(`condition` ? `real` : `real`)",
        "ifelse(`condition`, `real`, `real`)", "(`condition` ? `real` : `condition` ? `real` : `real`)",
        "`function`(`real`, `real`)", "`reduction F`(`real F`, `real`)", "`pair`(`real`, `real`)[2]",
        "(`real`, `real K`)[1]", "[`real`, `real`, `real`][`index 3`]", "(tr(`real QQ`) / #Q)",
        "(logdet(`definite Q`) / #Q)", "(logdet(`regular Q`) / #Q)", "(sum(log.(diag(`factor Q`))) / #Q)",
        "(div(`index T`, 2) % 3 / 2)", "atan(logpdf(`real_family`, `real`))",
        "atan(logcdf(`tailed_family`, `mild`))", "atan(logccdf(`tailed_family`, `mild`))")},
    {"real", 1, IN_PLACE, RULES(
        LEAF "`parameter F`[`indices AF`]", "`real F`[`indices AF`]", "`real AF`[:, `index F`]",
        "`real FA`[`index F`, :]", "`real FG`[`indices AF`, `index G`]", "fill(`real`, #A)",
        "[`let i index A``real` for @i in 1:#A]", "[`let i index A``real` for @i in 1:#A]",
        "[`let x real``real``end` for @x in `data A`]", "[`let i index F``real``end` for @i in `indices AF`]",
        "(`real AE` * `real E` / (1 + #E))", "(`data AF` * `real F` / #F)", "(`real FA`' * `real F` / #F)",
        "((`real F`' * `real FA`)' / #F)", "(vec(sum(`real AE`, dims = 2)) / (1 + #E))",
        "vec(mean(`real FA`, dims = 1))", "vec(logsumexp(`real AF`, dims = 2))",
        "vec(prod(`mild KA`, dims = 1))", "vec(maximum(`parameter AF`, dims = 2))",
        "vec(var([`real FA`; `real 1A`], dims = 1))", "(cumsum(`real A`) / (1 + #A))",
        "diff([`real`; `real A`])", "reverse(`real A`)", "`real A`[end:-1:1]",
        "[`real F`; `real A`][#F + 1:end]", "vcat(`real A`, `real A`)[1:2:end]", "`map A`(`real A`, `real`)",
        "HierarchicalCentering(`real A`, `real`, `positive A`)", "(ones(size(`data A`, 1)) - `real A`)",
        "HierarchicalCentering([`real K`; `real A`], `real 2`, `positive`, Domains(#K, #A))[#K + 1:end]",
        "atan.(logpdf.(`real_family A`, `real A`))", FULL "[`real A`[2:end]; `real`]", FULL "`simplex A`",
        SMALL "(`ordered A` / #A)", SMALL "diag(`real AA`)", SMALL "(`definite A` \\ `real A`)",
        SMALL "(`regular A` \\ `real A`)", SMALL "(`factor A` \\ `real A`)",
        SMALL "(`factor A`' \\ `real A`)", SMALL "(`factor A` * `real A` / #A)")},
    {"real", 2, IN_PLACE, RULES(
        "(`real A` .+ `real B`')", "(`real A` * `real B`')", "(`real AB` .* `real A`)",
        "(`real AB` .- `real 1B`)", "`real BA`'", "transpose(`real BA`)",
        "(`real AE` * `real EB` / (1 + #E))", "(`real AQ` * `real QB` / #Q)",
        "(`real QA`' * `real BQ`' / #Q)", "[`let i index A``let j index B``real` for @i in 1:#A, @j in 1:#B]",
        "`real FG`[`indices AF`, `indices BG`]", "`real AF`[:, `indices BF`]", "reshape(`real BA`, #A, #B)",
        "[`real AB` `real A`][:, 2:end]", "vcat(`real 1B`, `real AB`)[1:#A, :]",
        "`real AKB`[:, `index K`, :]", "(sum(`real ABK`, dims = 3)[:, :, 1] / #K)",
        "kron(`real A1`, `real 1B`)", "hcat(`real AB`, `real AK`)[:, 1:#B]",
        "ITPExpectedValue(`unit_data A`, `real B`, `positive B`, `real B`)",
        "kron(`real AB`, `mild 22`)[1:2:end, 2:2:end]", FULL "(Diagonal(`real A`) * `real AB`)",
        SMALL "(`definite A` \\ `real AB`)", SMALL "(`regular A` \\ `real AB`)",
        SMALL "(`factor A` \\ `real AB`)", SMALL "(`factor A` * `real AB` / #A)",
        SMALL "(`real AB` * `factor B`' / #B)", SMALL "(inv(`regular A`) * `real AB`)",
        SMALL "(`real AB` * inv(`definite B`))")},

    /* At most about 3 in size. */
    {"mild", ANY_RANK, IN_PLACE, RULES(
        LEAF "`parameter *`", LEAF "(`parameter` * `data *` / 2)", LEAF "`data *`", "tanh(`real *`)",
        "sin.(`real *`)", "cos(`real *`)", "atan(`real *`)", "erf(`real *`)")},
    {"positive", ANY_RANK, IN_PLACE, RULES(
        LEAF "`positive_parameter *`", LEAF "`positive_parameter *`", LEAF "`positive_data *`",
        "exp(`mild *` / 2)", "(0.5 .+ abs2(`mild *`))", "(log1pexp(`real *`) .+ 0.3)", "sqrt(`positive *`)",
        "cosh(`mild *` / 2)", "(`positive *` .^ `unit *`)", "(`positive` * `positive_data *`)",
        "(1 ./ `positive *`)")},
    {"unit", ANY_RANK, IN_PLACE, RULES(
        LEAF "`unit_parameter *`", LEAF "`unit_data *`", "logistic(`mild *`)", "normcdf(`mild *` / 2)",
        "(`unit *` .* `unit`)")},
    {"condition", ANY_RANK, IN_PLACE, RULES(
        LEAF "`flags *`", LEAF "(`parameter *` .> `offset`)", "(`real *` .< `real *` .+ `offset`)",
        "(`real *` .>= `offset`)", "(`counts *` .== 1)", "(.!`condition *`)",
        "(`condition *` .& `condition *`)", "(`condition *` .| `condition`)")},
    {"condition", 0, IN_PLACE, RULES(
        LEAF "`flags T`[`index T`]", LEAF "(`index T` > 2)", LEAF "(`index T` % 2 != 0)",
        LEAF "(`parameter T`[`index T`] <= `offset`)", "(`condition` && `condition`)",
        "(`condition` || `condition`)", "(-0.5 + `offset` < `real` < 0.5 + `offset`)")},

    /* A whole number from 1 to A. */
    {"index", 1, IN_PLACE, RULES(
        LEAF "1", LEAF "#A", LEAF "`indices TA`[`turn T`]", LEAF "(#A + 1 - `turn A`)",
        LEAF "max(1, `turn A` - 1)", LEAF "(mod(3 * `turn T`, #A) + 1)")},
    {"turn", 1, IN_PLACE, RULES("`indices 1A`[1]")},

    {"simplex", 1, IN_PLACE, RULES(LEAF "`simplex_parameter A`", "softmax(`mild A`)")},
    {"definite", 1, IN_PLACE, RULES(
        LEAF "(`covariance A` / #A + I)", LEAF "(`correlation A` + 0.5I)", "`gram A`(`mild AK`)",
        "(Diagonal(`positive A`) + `gram A`(`mild A1`))", "(`positive` * `definite A`)", "inv(`definite A`)",
        "(exp.(-abs2.((1:#A) .- (1:#A)') / `positive`) + 0.5I)")},
    {"regular", 1, IN_PLACE, RULES("(`mild AA` / (3 * #A) + 2I)", "`definite A`")},
    {"factor", 1, IN_PLACE, RULES(
        "cholesky(`definite A`)", "cholesky(`definite A`).L", "LowerTriangular(`mild AA` / (3 * #A) + 2I)",
        "(Diagonal(`positive A`) * LowerTriangular(`correlation_factor A` + I))")},

    {"parameter", 0, IN_DECLARATIONS, RULES(
        "@p::RealFloat", "@p ~ Normal(0, 2)", "@p ~ `real_family`", "@p ~ Uniform(-1, `positive`)",
        "@p ~ Flat()", "@p::RealFloat{Bounds(-1, `positive`)}", "@p::RealFloat{Bounds(-Inf, 1)}",
        "@p ~ truncated(Normal(`mild`, 1), lower = -1)")},
    {"parameter", 1, IN_DECLARATIONS, RULES(
        "@p::RealVector{#A}", "@p::RealVector{#A}",
        "@p::RealVector{#A}\n@p ~ Normal()",
        "@p ~ filldist(`real_family`, #A)", "@p::RealVector{#A,Bounds(-`positive A`, 1)}",
        "@p::RealVector{#A,Bounds(-1, Inf)}", FULL "@p::SumToZero{#A}",
        SMALL "@p ~ MvNormal(zeros(#A), `positive` * I)")},
    {"parameter", 2, IN_DECLARATIONS, RULES(
        "@p::RealMatrix{#A,#B}", "@p::RealMatrix{#A,#B}", "@p ~ filldist(Normal(), #A, #B)",
        "@p::RealMatrix{#A,#B,Bounds(-1, 2)}")},
    {"parameter", 3, IN_DECLARATIONS, RULES("@p::RealArray{#A,#B,#C}")},
    {"positive_parameter", 0, IN_DECLARATIONS, RULES(
        "@p::PositiveFloat", "@p ~ HalfCauchy(2)", "@p ~ Gamma(2, 1)", "@p::RealFloat{Bounds(`unit`, Inf)}")},
    {"positive_parameter", 1, IN_DECLARATIONS, RULES(
        "@p::PositiveVector{#A}", "@p ~ filldist(Exponential(1), #A)")},
    {"positive_parameter", 2, IN_DECLARATIONS, RULES("@p::RealMatrix{#A,#B,Bounds(0, Inf)}")},
    {"positive_parameter", 3, IN_DECLARATIONS, RULES("@p::RealArray{#A,#B,#C,Bounds(0, Inf)}")},
    {"unit_parameter", 0, IN_DECLARATIONS, RULES("@p::UnitFloat", "@p ~ Beta(2, 3)")},
    {"unit_parameter", 1, IN_DECLARATIONS, RULES("@p::UnitVector{#A}")},
    {"unit_parameter", 2, IN_DECLARATIONS, RULES("@p::RealMatrix{#A,#B,Bounds(0, 1)}")},
    {"unit_parameter", 3, IN_DECLARATIONS, RULES("@p::RealArray{#A,#B,#C,Bounds(0, 1)}")},
    {"ordered", 1, IN_DECLARATIONS, RULES("@p::Ordered{#A}", "@p::PositiveOrdered{#A}")},
    {"simplex_parameter", 1, IN_DECLARATIONS, RULES("@p::Simplex{#A}", "@p ~ Dirichlet(`positive_data A`)")},
    {"simplex_parameter", 2, IN_DECLARATIONS, RULES("@p::Simplex{#A,#B}")},
    {"covariance", 1, IN_DECLARATIONS, RULES("@p::CovMatrix{#A}")},
    {"correlation", 1, IN_DECLARATIONS, RULES("@p::CorrMatrix{#A}")},
    {"correlation_factor", 1, IN_DECLARATIONS, RULES(
        "@p::LKJCorrCholesky{#A}", "@p ~ LKJCholesky(#A, `positive`)")},

    {"function", 0, IN_FUNCTIONS, RULES(
        "@p(@a, @b) = `let a real``let b real`@a * `mild` + `real`",
        "@p(@a, @b) = @a > `offset` + 0.2 ? sqrt(@a) * @b : @a < -0.2 + `offset` ? log(-@a) : @b",
        "function @p(@a, @b)\n`let a real``let b real`if @a < 0.2 + `offset`\nreturn `real`\nend\n"
            "log(@a) + `real`\nend",
        "function @p(@a, @b)\n`let a real``let b real`if `condition`\n@c = `real`\nif @b > `offset`\n"
            "return @c\nend\nelseif @a > @b + `offset`\nreturn `real`\nelse\n@c = @b\nend\n"
            "return @c * `mild`\nend",
        "function @p(@a, @b)\n`let a real``let b real`if @a < 0.2 + `offset`\nif `condition`\nreturn @b\n"
            "else\nreturn `real`\nend\nelse\n@c = sqrt(@a)\nend\nfor @i in 1:#F\n@c = sin(@c) + @b / #F\n"
            "end\n@c\nend",
        "function @p(@a, @b)\nfor @i in 1:#Q\n@a = @a / 2 + sin(@b * @i)\nif @a > 0.5 + `offset`\n"
            "return @a\nend\nend\n@b\nend")},
    {"pair", 0, IN_FUNCTIONS, RULES(
        "@p(@a, @b) = `let a real``let b real`(`real`, @a + `real`)",
        "function @p(@a, @b)\nif @a > @b + `offset`\nreturn (@b, @a)\nend\n(@a, @a * @b)\nend")},
    {"reduction", 1, IN_FUNCTIONS, RULES(
        "function @p(@v, @a)\n`let v real A``let a real`@s = @a\nfor @i in eachindex(@v)\n"
            "`let i index A`@s += @v[@i] * `mild` / #A\nend\n@s\nend",
        "function @p(@v, @a)\nfor @x in @v\n@a = tanh(@a) / 2 + @x\nend\nreturn @a\nend",
        "function @p(@v, @a)\nfor @i in 1:length(@v)\nif @v[@i] > 0.5 + `offset`\n"
            "return @a * @v[@i] / @i\nend\nend\n@a\nend",
        "function @p(@v, @a)\nfor @i in 1:#A\nif `flags A`[@i]\nreturn @a + @v[@i]\nend\nend\n@a\nend")},
    {"map", 1, IN_FUNCTIONS, RULES(
        "@p(@v, @a) = `let v real A``let a real`@v .* `mild` + `real A`",
        "function @p(@v, @a)\nfor @i in 2:length(@v)\n@v[@i] += sin(@a) * @v[@i - 1] / 2\nend\n@v\nend",
        "function @p(@v, @a)\nif @a > `offset`\nreturn -@v\nend\n@v[`flags A`] .= @a\n@v\nend")},
    {"gram", 1, IN_FUNCTIONS, RULES(
        "@p(@X) = @X * @X' / length(@X) + I", "@p(@X) = Symmetric(@X * @X') / length(@X) + 0.5 * I")},
    {0}};
/* clang-format on */
/* NOLINTEND(bugprone-suspicious-missing-comma) */
