"""The terms of the weak forms. For all test functions w and η, with contact from `_contact`:

motion:  ∫ ρ v̇·w  +  ∫ σ : δε(w)  −  ∫ f·w  −  ∮ t·w  −  contact forces                           = 0
heat:    ∫ ρ c_p θ̇ η  +  ∫ ∇η·κ∇θ  −  ∫ (g + material's heat) η  −  ∮ q η  +  ∮ h (θ − θ∞) η  −  contact heat = 0
"""
