"""The Processing provider: one algorithm a file, over `base.EngineAlgorithm`."""
