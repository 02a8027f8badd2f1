"""The search graph, its Viterbi kernels and the streaming decoder."""
