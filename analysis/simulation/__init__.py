"""The simulated route: growth rates from stepping the model. Nothing here sees a symbol or a Fourier eigenvalue."""
