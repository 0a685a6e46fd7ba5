/* The rules for distributions and statements. A model is a few `feature`s. */
#include "tests/random/grammar.h"

/* NOLINTBEGIN(bugprone-suspicious-missing-comma) */
/* clang-format off */
const Production statement_grammar[] = {
    /* Arguments that are either one number or one for each cell. */
    {"location", ANY_RANK, IN_PLACE, RULES("`real *`", "`real *`", "`real`")},
    {"centre", ANY_RANK, IN_PLACE, RULES("`mild *`", "`mild`")},
    {"scale", ANY_RANK, IN_PLACE, RULES("`positive *`", "`positive`", "`positive`")},

    {"tailed_family", ANY_RANK, IN_PLACE, RULES(
        "Normal(`centre *`, `scale *`)", "Normal(`scale *`)", "Cauchy(`location *`, `scale *`)",
        "Laplace(`centre *` .+ `offset`, `scale *`)", "Logistic(`location *`, `scale *`)",
        "Gumbel(`centre *`, 1 .+ `scale *`)")},
    {"real_family", ANY_RANK, IN_PLACE, RULES(
        "Normal(`location *`, `scale *`)", "Normal(`location *`, `scale *`)", "`tailed_family *`",
        "`tailed_family *`", "StudentT(1 .+ `scale *`, `location *`, `scale *`)",
        "SkewNormal(`centre *`, `scale *`, `centre *`)", "lsgg(`scale *`, `centre *`, `unit`, `mild`)")},
    {"lifetime_family", ANY_RANK, IN_PLACE, RULES(
        "LogNormal(`centre *`, `scale *`)", "Exponential(`scale *`)", "Weibull(0.5 + `unit`, `scale *`)",
        "HalfNormal(`scale *`)", "HalfCauchy(`scale *`)", "Pareto(`scale *`, `unit` / 100)")},
    {"positive_family", ANY_RANK, IN_PLACE, RULES(
        "`lifetime_family *`", "`lifetime_family *`", "Gamma(`scale *`, `scale *`)",
        "InverseGamma(`scale *`, `scale *`)", "Chisq(`scale *`)")},
    {"count_family", ANY_RANK, IN_PLACE, RULES(
        "Poisson(`scale *`)", "Poisson(exp(`centre *`))", "PoissonLog(`centre *`)", "Binomial(7, `unit *`)",
        "BinomialLogit(6 .+ `counts *`, `centre *`)", "NegativeBinomial2(`scale *`, `scale *`)",
        "NegativeBinomial2Log(`centre *`, `scale *`)", "Geometric(`unit *`)")},

    {"observation", ANY_RANK, IN_PLACE, RULES(
        "`data *` ~ `real_family *`", "`real *` ~ `real_family *`", "`data *` .~ Normal(`real *`, `scale *`)",
        "`positive_data *` ~ `positive_family *`", "`positive *` ~ `positive_family *`",
        "`unit *` ~ Beta(`scale *`, `scale *`)", "`unit_data *` ~ Uniform(-`scale *`, 1 .+ `scale *`)",
        "`counts *` ~ `count_family *`", "`counts *` ~ `count_family *`",
        "`counts *` ~ BetaBinomial(8, `scale *`, `scale *`)", "`flags *` ~ BernoulliLogit(`location *`)",
        "`flags *` ~ Bernoulli(`unit *`)", "`flags *` ~ Bernoulli(logistic(`real *`))",
        "`unit_data *` ~ truncated(`tailed_family *`, -`scale *`, 1 + `positive`)",
        "`positive_data *` ~ truncated(`tailed_family *`, lower = 0)",
        "`unit_data *` ~ truncated(`lifetime_family *`, upper = 1 .+ `scale *`)",
        "`counts *` ~ truncated(`count_family *`, upper = 5)",
        "max.(`counts *`, 1) ~ truncated(`count_family *`, lower = 1)",
        "clamp.(`data *`, -0.5, 0.5) ~ censored(`tailed_family *`, -0.5, 0.5)",
        "min.(`positive_data *`, 1.2) ~ censored(`lifetime_family *`, upper = 1.2)",
        "min.(`counts *`, 2) ~ censored(`count_family *`, upper = 2)",
        "@w = `unit`\n`data *` ~ MixtureModel([`real_family *`, `real_family *`], [@w, 1 - @w])",
        "`counts *` ~ MixtureModel([`count_family *`, Poisson(1), Geometric(`unit`)], `simplex 3`)",
        "target += `real *`", "target += `real *`")},
    {"observation", 0, IN_PLACE, RULES(
        "`data T`[`index T`] ~ `real_family`", "`data T`[`index T`] ~ Normal(`real`, `positive`)",
        "`counts T`[`index T`] ~ `count_family`", "`flags T`[`index T`] ~ BernoulliLogit(`real`)",
        "target += `real`", "target += `real`", "target += `real`",
        "`data T`[`index T`] ~ (`condition` ? `real_family` : `real_family`)",
        "@d = `real_family`\n`real` ~ @d",
        "`indices TK`[`index T`] ~ CategoricalLogit(`real K`)",
        "`data KT`[:, `index T`] ~ MvNormal(`real K`, `definite K`)")},
    {"observation", 1, IN_PLACE, RULES(
        "`indices AQ` ~ Categorical(`simplex Q`)", FULL "`indices AK` ~ CategoricalLogit(`real KA`)",
        FULL "`indices AK` ~ Categorical(`simplex_parameter KA`)",
        "`indices A4` ~ OrderedLogistic(`location A`, `ordered 3`)",
        "(`data A`, `real A`) ~ Normal((`real A`, `real`), `positive`)",
        "@m = `flags A`\n`data A`[@m] ~ Normal(`real A`[@m], `positive`)",
        SMALL "`real A` ~ MvNormal(`real A`, `definite A`)",
        SMALL "`data AF` ~ MvNormal(`real A`, `definite A`)",
        SMALL "`real AF` ~ MvNormalCholesky(`real AF`, `factor A`)",
        SMALL "`data A` ~ MvNormal(`real A`, Diagonal(`positive A`))",
        SMALL "`data AK` ~ MvStudentT(2 + `positive`, `real A`, `definite A`)",
        SMALL "`simplex A` ~ Dirichlet(`positive A`)",
        SMALL "@c = `counts A`\n@c ~ Multinomial(sum(@c), `simplex A`)",
        SMALL "@m = [true; `flags A`[2:end]]\n"
            "`data A`[@m] ~ Normal(`real A`[@m], Symmetric(`definite A`)[@m])",
        SMALL "`data A` ~ Normal(`real A`, Symmetric(CovarianceMatrix(`unit K`, `mild 1K`, `data A`) + I))",
        SMALL "`definite A` ~ Wishart(#A + `positive`, `definite A`)",
        SMALL "`definite A` ~ InverseWishart(#A + `positive`, `definite A`)")},

    {"predictor", 1, IN_PLACE, RULES(
        "`data AK` * `parameter K`", "`parameter` .+ `data AQ` * `parameter Q`",
        "`parameter F`[`indices AF`] + `parameter` * `data A`",
        "`parameter` .+ `positive_parameter` * `parameter F`[`indices AF`] .+ `parameter K`[`indices AK`]",
        "`parameter F`[`indices AF`] .* `data A` + `data AK` * `parameter K`")},

    /* Any mixture of loops, branches and assignments, over a number, vectors of A and of B and a matrix. */
    {"step", 2, IN_PLACE, RULES(
        LEAF "`cell` = `mild`", LEAF "`cell` += `mild` / 4", LEAF "`cell` -= `data T`[`index T`] / 4",
        LEAF "`cell` *= `unit`", LEAF "`cell` = `cell` / 2 + `mild`",
        LEAF "`cell` += `parameter T`[`index T`] / 4", LEAF "`variable A`[`index A`] = `mild`",
        LEAF "`variable A`[`index A`] += `mild` / 4", LEAF "`variable AB`[`index A`, `index B`] = `mild`",
        LEAF "`variable AB`[`index A`, :] = `mild B`", LEAF "`variable AB`[:, `index B`] .+= `mild` / 4",
        LEAF "`variable B` = `mild B`", LEAF "`variable B` += `mild B` / 4", LEAF "`variable B` .= `mild`",
        LEAF "`variable A`[`indices KA`] += `mild K` / 4", LEAF "`variable B`[`flags B`] .= `mild`",
        LEAF "`variable B`[`index B`:end] .-= `mild` / 4", LEAF "`variable`, `cell` = `mild`, `cell`",
        LEAF "target += `mild`", LEAF "`data T`[`index T`] ~ Normal(`cell`, 2)",
        "`step AB`\n`step AB`",
        "`step AB`\n`step AB`",
        "@t = `real`\n`let t real``step AB`",
        SWEEP_A "for @i in 1:#A\n`let i index A``step AB`\nend",
        SWEEP_A "for @i in 1:#A\n`let i index A``step AB`\n`step AB`\nend",
        SWEEP_B "for @i in 1:#B\n`let i index B``step AB`\nend",
        SWEEP_B "for @i in #B:-1:1\n`let i index B``step AB`\nend",
        SWEEP_A "for @i in 2:#A\n`let i index A``step AB`\nend",
        "for @i in `indices EA`\n`let i index A``step AB`\nend",
        SWEEP_B "for @i in 1:`index B`\n`let i index B``step AB`\nend",
        SWEEP_A "for @i in `index A` + 1:#A\n`let i index A``step AB`\nend",
        "@v = `start B`\n`let v variable B``step AB`\n`step AB`\n`variable` += sum(@v) / (4 * #B)",
        "@t = `mild`\nif @t > 0.2 + `offset`\n@r = sqrt(@t)\n`let r real``variable` += @r / 4\n`step AB`\n"
            "end",
        "if `condition`\n`step AB`\nend",
        "if `condition`\n`step AB`\nelse\n`step AB`\nend",
        "if `condition`\n`step AB`\nelseif `condition`\n`step AB`\nend")},
    {"start", ANY_RANK, IN_PLACE, RULES("`parameter *`", "`data *`", "(0 * `data *`)")},
    {"program", 2, IN_PLACE, RULES(
        "@s = `start`\n@x = `start A`\n@y = `start B`\n@W = `start AB`\n"
            "`let s variable``let x variable A``let y variable B``let W variable AB`for @i in 1:#A\n"
            "`let i index A``step AB`\n`step AB`\n`end`end\n`step AB`\n"
            "target += @s + dot(@x, `data A`) + sum(@y .* @y) / #B + sum(@W .* `data AB`)")},

    {"loop", 1, IN_PLACE, RULES(
        "for @i in 1:#A\n`let i index A``observation`\nend",
        "for @i in 1:#A\n`let i index A`@t = `real`\n`let t real``observation K`\nend",
        "for @i in 1:#A, @j in 1:#F\n`let i index A``let j index F``observation`\nend",
        "for @i in 1:#A, @j in 1:@i - 1\n`let i index A``let j index A``observation`\nend",
        "for @i in 1:#A\n`let i index A`for @j in 1:`counts A`[@i]\n`let j index 5``observation`\nend\nend",
        "for @i in 1:#A\n`let i index A`if `condition`\n`observation`\nelse\n`observation`\nend\nend",
        "for @i in 1:#A\n`let i index A`@t = `real`\nif @t > 0.2 + `offset`\ntarget += log(@t) * `real`\n"
            "elseif @i > 1 && `parameter A`[@i - 1] > `offset`\ntarget += sqrt(0.5 - @t)\nend\nend",
        "for @i in 1:#A\n`let i index A`@t = `mild`\nif @t > 0.3 + `offset`\n"
            "`data K` ~ MvNormal(`real K`, @t * `definite K`)\nend\nend",
        "@s = 0\nfor @i in 1:#A\n`let i index A`@s += `real`\n`end`end\n@s / (1 + #A) ~ `real_family`",
        "@x = zeros(#F)\nfor @i in 1:#A\n`let i index A`@x[`indices AF`[@i]] += `mild`\n`end`end\n"
            "@x ~ Normal(`real`, 3)",
        "@x = zeros(#A)\nfor @i in 1:#A\n`let i index A`@x[@i] = `real`\n`end`end\n"
            "`data A` ~ Normal(@x, `positive`)",
        "@X = zeros(#K, #A)\nfor @i in 1:#A\n`let i index A`@X[:, @i] = `real K`\n`end`end\n"
            "@X ~ Normal(`data KA`, 2)",
        "@x = `real A`\nfor @i in 2:#A\n`let i index A`@x[@i] = `unit` * @x[@i - 1] + `real`\n`end`end\n"
            "`data A` ~ Normal(@x, 3)",
        "@x = `real A`\nfor @i in #A - 2:-1:1\n"
            "`let i index A`@x[@i] += tanh(@x[@i + 1]) / 2 - `unit` * @x[@i + 2] / 2\n`end`end\n"
            "@x ~ `real_family`",
        "@h = `positive`\nfor @i in 1:#A\n`let i index A``data A`[@i] ~ Normal(`real`, sqrt(@h))\n"
            "@h = `positive` + `unit` * @h\nend",
        "@a, @b = `real`, `real`\nfor @i in 1:#A\n`let i index A`@a, @b = `pair`(tanh(@b) / 2, `mild`)\n"
            "target += @a\n`end`end\ntarget += @b",
        "for @j in 1:#F\n`let j index F`@h = `real`\nfor @i in 1:#A\n"
            "`let i index A`@h = `unit` * tanh(@h) + `real`\n`data AF`[@i, @j] ~ Normal(@h, 2)\nend\nend",
        "@x = `real A`\nfor @i in 1:#A\n`let i index A`@x[@i] += sum(@x[1:@i - 1]) * `unit` / (2 * @i)\n"
            "`end`end\ntarget += @x .* `data A`",
        "@v = `real Q`\n@M = `mild QQ` / (3 * #Q)\nfor @i in 1:#A\n"
            "`let i index A`@v = @M * @v + `real Q`\ntarget += dot(@v, `data Q`)\nend",
        "@f = log.(`simplex K`)\n@P = log.(`simplex_parameter KK`)\nfor @i in 1:#A\n"
            "`let i index A`@f = [logsumexp(@f + @P[@j, :]) for @j in 1:#K]\n"
            "@f += logpdf.(Normal(`mild K`, 1), `data A`[@i])\nend\ntarget += logsumexp(@f)",
        "@n = 0\nfor @i in 1:#A\n`let i index A`@c = `counts A`[@i]\n"
            "target += sum(`parameter F`[mod.(@n + 1:@n + @c, #F) .+ 1]) * `real`\n@n += @c\nend",
        "@x, @n = zeros(#A), 0\nfor @i in 1:#A\n`let i index A`if `flags A`[@i]\n@n += 1\n"
            "@x[@n] = `real`\nend\n`end`end\ntarget += @x[1:@n] .* `data A`[1:@n]",
        "@x = [`real`]\nfor @i in 1:min(#A, 12)\n`let i index A`@x = [@x; tanh(@x[end]) * `mild`]\nend\n"
            "@x ~ Normal(1, 2)",
        "@t = (`real`, `real K`)\nfor @i in 1:#A\n"
            "`let i index A`@t = (sin(sum(@t[2])) / 2, @t[1] * `mild K`)\nend\ntarget += @t[1] * @t[2]",
        "@b = `mild`\nfor @i in 1:#A\n`let i index A`@t = `real` + @i * `offset` / 99\nif @t > @b\n"
            "@b = @t\nend\n`end`end\ntarget += @b",
        "@m = zeros(#K)\n@P = `definite K`\nfor @i in 1:#A\n@S = @P + `positive_parameter` * I\n"
            "@y = `data KA`[:, @i]\n@y ~ MvNormal(@m, @S)\n@m += @P * (@S \\ (@y - @m))\n"
            "@P = inv(inv(@P) + I) + 0.3I\nend")},

    /* Where the branch is not taken, all that is computed in it is NaN. */
    {"spoilt", 0, IN_PLACE, RULES("`observation F`", "`loop F`", "target += `real`", "target += `real Q`")},
    {"guarded", 0, IN_PLACE, RULES(
        "@t = `mild`\nif @t > 0.2 + `offset`\n@r = sqrt(@t)\n@v = @r * `parameter F`\n"
            "@M = @r * `parameter QQ`\n`let r real``let v real F``let M real QQ``let r positive``spoilt`\n"
            "end",
        "@t = `mild`\nif @t > 0.2 + `offset`\n@S = sqrt(@t) * `definite Q`\n"
            "target += logdet(@S) + sum(@S \\ `real Q`) + sum(cholesky(@S) * `real QK`)\nend",
        "@t = `mild`\nfor @i in 1:#K\nif @t > 0.2 + @i * `offset`\n"
            "target += sum((sqrt(@t) * `regular Q`) \\ (log(@t) * `real Q`))\nend\nend")},

    {"feature", 0, IN_PLACE, RULES(
        "`observation`", "`observation N`", "`observation N`", "`observation E`", "`observation Q`",
        "`observation FG`", "`loop N`", "`loop N`", "`loop F`", "`loop F`", "`loop E`", "`program FG`",
        "`program FG`", "`program FK`", "`program NK`", "`data N` ~ Normal(`predictor N`, `scale N`)",
        "`flags N` ~ BernoulliLogit(`predictor N`)", "`counts N` ~ PoissonLog((`predictor N`) / 8)",
        "@r := `real F`\n`let r real F`@q := `real`\n`data F` ~ Normal(@r, 1)",
        "@x = `real F`\n@x[`indices EF`] = `real E`\n`let x real F`target += @x .* `real F`",
        "@X = `real FG`\n@X[`indices KF`, :] += `real KG`\n@X[`flags F`, `index G`] .= `real`\n"
            "@X ~ Normal(`data FG`, 2)",
        "if `condition`\n@x = `real F`\n`observation F`\nelse\n@x = `real F`\nend\n@x ~ `real_family F`",
        "for @i in 1:#K\n`let i index K``loop F`\nend",
        "for @i in 1:#F\n`let i index F``loop K`\nend",
        "for @i in 1:#K\n`let i index K``program FG`\nend",
        "if `condition`\n`program FK`\nend",
        "`guarded`", "`guarded`",
        "for @i in 1:#F\n`let i index F``guarded`\nend",
        "`gappy N` ~ `real_family N`", "`gappy FK` ~ Normal(`real FK`, `positive`)",
        "`gappy_counts N` ~ `count_family N`", "`gappy_positive F` ~ Gamma(`scale F`, `positive`)",
        "for @i in 1:#F\n`let i index F``gappy F`[@i] ~ Normal(`real`, `positive`)\nend",
        "`gappy QK` ~ MvNormal(`real Q`, `definite Q`)", "`correlation_factor Q` ~ LKJ(`positive`)",
        "`correlation K` ~ LKJ(1 + `positive`)")},
    {0}};
/* clang-format on */
/* NOLINTEND(bugprone-suspicious-missing-comma) */
