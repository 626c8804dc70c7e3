"""What each action does, as a coroutine. A flow calls the model and the screens' public methods."""
