"""The paper method's generations as compiled code: what `eaMuPlusLambda` does with our built-in operators."""
